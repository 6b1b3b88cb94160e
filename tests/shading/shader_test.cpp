#include <cmath>
#include <complex>
#include <limits>
#include <numbers>
#include <random>

#include "engine/iteration/tiles.hpp"
#include "engine/scene/palettes.hpp"
#include "engine/scene/scene.hpp"
#include "engine/shading/mixing.hpp"
#include "engine/shading/shader.hpp"
#include "engine/still/antialias.hpp"
#include "tests/catch.hpp"
#include "tests/iteration/scenes.hpp"

namespace hadal::detail {
namespace {

using Catch::Matchers::WithinAbs;
using Counts = std::vector<double>;
using Floats = std::vector<float>;

constexpr double infinity = std::numeric_limits<double>::infinity();
constexpr SrgbBytes black{0, 0, 0};
constexpr SrgbBytes white{255, 255, 255};
constexpr SrgbBytes red{255, 0, 0};
constexpr SrgbBytes blue{0, 0, 255};

float brightness(Rgb color) { return (color.r + color.g + color.b) / 3; }

ColorSettings linear(double density, const std::vector<ColorStop>& stops = {}) {
  ColorSettings settings;
  settings.transfer = ColorTransfer::linear;
  settings.density = density;
  settings.stops = stops;
  return settings;
}

// One sample, in a view 100 pixels high.
PalettePoint point_of(const ColorSettings& settings, double count, float x = 1, float y = 0, double height = 100) {
  PalettePoint point{};
  Shader(settings, {}, height).locate(ColorSamples{{&count, 1}, {}, {&x, 1}, {&y, 1}}, {&point, 1});
  return point;
}

std::vector<Rgb> colors_of(const Shader& shader, const ColorSamples& samples) {
  std::vector<Rgb> colors(samples.smooth.size());
  shader.shade(samples, colors);
  return colors;
}

SrgbBytes bytes_at(const ColorSettings& settings, double count) {
  const Rgb color = colors_of(Shader(settings, {}, 100), {{&count, 1}})[0];
  const SrgbEncoder encode;
  return {encode(color.r), encode(color.g), encode(color.b)};
}

struct Estimate {
  Floats x;
  Floats y;
};

Estimate estimate_of(std::span<const double> counts, std::size_t width) {
  Estimate found{Floats(counts.size()), Floats(counts.size())};
  const auto row = [&](std::size_t start) {
    return start < counts.size() ? counts.subspan(start, width) : counts.first(0);
  };
  for (std::size_t start = 0; start < counts.size(); start += width) {
    estimate_distances(row(start - width), row(start), row(start + width), {&found.x[start], width},
                       {&found.y[start], width});
  }
  return found;
}

double mean_brightness(const std::vector<Rgb>& colors) {
  double sum = 0;
  for (const Rgb& color : colors) sum += brightness(color);
  return sum / static_cast<double>(colors.size());
}

TEST_CASE("The encoder follows the sRGB curve") {
  const SrgbEncoder encode;
  for (int i = 0; i <= 1000; ++i) {
    const double light = std::pow(i / 1000.0, 2);
    const double code = light <= 0.0031308 ? 12.92 * light : 1.055 * std::pow(light, 1 / 2.4) - 0.055;
    REQUIRE_THAT(encode(static_cast<float>(light)), WithinAbs(255 * code, 0.6));
  }
  CHECK(encode(-0.5F) == 0);
  CHECK(encode(2) == 255);
}

TEST_CASE("Each interpolation takes its own way between two colours") {
  using enum ColorInterpolation;
  const auto [interpolation, from, to, share, expected] =
      GENERATE(table<ColorInterpolation, SrgbBytes, SrgbBytes, double, SrgbBytes>({
          {oklab, black, white, 0.5, {99, 99, 99}},  // The light is the cube of the lightness.
          {oklab, red, blue, 0.5, {140, 83, 162}},   // Oklab (0.540, 0.096, -0.093).
          {srgb, red, blue, 0.2, {204, 0, 51}},
          {cosine, red, blue, 1.0 / 3, {191, 0, 64}},
          {hsv, red, blue, 0.1, {255, 0, 51}},  // The shorter way, through magenta.
          {hsv, white, blue, 0.2, {204, 204, 255}},
          {none, red, blue, 0.4, red},
      }));
  ColorSettings settings = linear(1, {{from, {}}, {to, {}}});
  settings.interpolation = interpolation;
  settings.wrap = ColorWrap::clamped;
  CHECK(bytes_at(settings, share) == expected);
  CHECK(bytes_at(settings, -3) == from);
  CHECK(bytes_at(settings, 1e15) == to);
}

TEST_CASE("A cyclic palette leads from its last stop back to its first") {
  ColorSettings settings = linear(1, {{black, 0.25}, {white, 0.5}, {red, 0.5}, {blue, 0.75}});
  settings.interpolation = ColorInterpolation::srgb;
  CHECK(bytes_at(settings, 0.3) == SrgbBytes{51, 51, 51});
  CHECK(bytes_at(settings, 7.5) == red);
  CHECK(bytes_at(settings, -0.15) == SrgbBytes{0, 0, 204});
  CHECK(bytes_at(settings, 0.15) == SrgbBytes{0, 0, 51});
}

TEST_CASE("Unblended colours fall to the right whole counts") {
  const std::size_t size = GENERATE(1U, 3U, 255U, 1000U, 4096U);
  ColorSettings settings = linear(1 / static_cast<double>(size));
  settings.source = ColorSource::bands;
  settings.interpolation = ColorInterpolation::none;
  Counts whole;
  for (std::size_t i = 0; i < size; ++i) {
    settings.stops.push_back({{static_cast<std::uint8_t>(i), 0, 0}, {}});
    whole.push_back(static_cast<double>(i + 1000 * size));
  }
  const std::vector<Rgb> colors = colors_of(Shader(settings, {}, 100), {Counts(size, 0.5), whole});
  const SrgbEncoder encode;
  for (std::size_t i = 0; i < size; ++i) REQUIRE(encode(colors[i].r) == i % 256);
}

TEST_CASE("Named palettes have no seam") {
  ColorSettings settings;
  for (const std::string_view name : palette_names()) {
    settings.palette = name;
    REQUIRE(palette_stops(settings).size() == 16);
    const std::vector<SrgbBytes> swatches = palette_swatches(settings, 1000);
    int step = 0;
    for (std::size_t i = 0; i < 3000; ++i) {
      step = std::max(step, std::abs(swatches[i / 3][i % 3] - swatches[(i / 3 + 1) % 1000][i % 3]));
    }
    CAPTURE(name);
    CHECK(step < 16);
  }
}

TEST_CASE("Colour-blind viewers can tell each colour of beacon from the next") {
  // Machado, Oliveira and Fernandes (2009), for linear light: protanopia, deuteranopia and tritanopia.
  const auto rows =
      GENERATE(std::array<Rgb, 3>{{{0.152F, 1.053F, -0.205F}, {0.115F, 0.786F, 0.099F}, {-0.004F, -0.048F, 1.052F}}},
               std::array<Rgb, 3>{{{0.367F, 0.861F, -0.228F}, {0.280F, 0.673F, 0.047F}, {-0.012F, 0.043F, 0.969F}}},
               std::array<Rgb, 3>{{{1.256F, -0.077F, -0.179F}, {-0.078F, 0.931F, 0.148F}, {0.005F, 0.691F, 0.304F}}});
  const auto lightness = [&](SrgbBytes color) {
    const Rgb light = light_of(color);
    const Rgb seen = rows[0] * 0.2126F + rows[1] * 0.7152F + rows[2] * 0.0722F;
    return std::cbrt(seen.r * light.r + seen.g * light.g + seen.b * light.b);
  };
  ColorSettings settings;
  settings.palette = "beacon";
  const std::vector<ColorStop> stops = palette_stops(settings);
  for (std::size_t i = 0; i < stops.size(); ++i) {
    CHECK(std::abs(lightness(stops[i].color) - lightness(stops[(i + 1) % stops.size()].color)) > 0.06);
  }
}

TEST_CASE("The position is offset + density * transfer(source + shift)") {
  ColorSettings settings = linear(0.01);
  settings.offset = 0.1;
  settings.shift = 7;
  settings.degree = 3;
  CHECK_THAT(point_of(settings, 20).position, WithinAbs(0.37, 1e-6));
  settings.transfer = ColorTransfer::root;
  CHECK_THAT(point_of(settings, 20).position, WithinAbs(0.13, 1e-6));
  CHECK_THAT(point_of(settings, -20).position, WithinAbs(0.1, 1e-6));
  settings.transfer = ColorTransfer::log;
  CHECK_THAT(point_of(settings, std::exp(5) - 7).position, WithinAbs(0.15, 1e-6));
  CHECK_THAT(point_of(settings, -20).position, WithinAbs(0.1, 1e-6));
  settings.transfer = ColorTransfer::linear;
  settings.source = ColorSource::distance;
  CHECK_THAT(point_of(settings, 99, 3, -4).position, WithinAbs(0.37, 1e-6));
  CHECK_THAT(point_of(settings, 99, 30, -40, 1000).position, WithinAbs(0.37, 1e-6));
  CHECK_THAT(point_of(linear(0.125), 1e15 + 1).position, WithinAbs(0.125, 1e-6));
}

TEST_CASE("Fitted transfers spread the palette over counts of any size and spread") {
  const auto [least, spread] = GENERATE(table<double, double>({{1, 5}, {665, 2}, {1e6, 3000}, {1e14, 1e9}}));
  ColorSettings settings;
  settings.transfer = GENERATE(ColorTransfer::adaptive, ColorTransfer::linear, ColorTransfer::root, ColorTransfer::log);
  settings.wrap = ColorWrap::clamped;
  Counts counts(100, infinity);
  for (int i = 0; i < 2000; ++i) counts.push_back(least + spread * i / (2000 - i));
  std::vector<PalettePoint> points(counts.size());
  Shader(settings, fit_colors(settings, {counts}, 100), 100).locate(ColorSamples{counts}, points);
  CHECK(points[100].position < 0.1);
  CHECK(points[2060].position > 0.5);
  CHECK(points[2060].position < 1.1);
  for (std::size_t i = 120; i < points.size(); i += 20) REQUIRE(points[i].position > points[i - 20].position);
}

TEST_CASE("A band that fills most of the view leaves the palette to the others") {
  ColorSettings settings;
  settings.wrap = ColorWrap::clamped;
  Counts counts(60, 3);
  for (int count = 4; count < 44; ++count) counts.push_back(count);
  std::vector<PalettePoint> points(counts.size());
  Shader(settings, counts, 100).locate(ColorSamples{counts}, points);
  CHECK(points[60].position < points[99].position / 2);
}

TEST_CASE("Positions keep their precision after many turns, and can be looked up again with an offset") {
  const Counts counts{1e6 + 0.1, 1e6 + 0.4, infinity};
  std::vector<PalettePoint> points(3);
  const Shader shader(linear(2), {}, 100);
  shader.locate({counts}, points);
  std::vector<Rgb> colors(3);
  shader.look_up(points, 1000.4, colors);
  const std::vector<Rgb> expected = colors_of(Shader(linear(1), {}, 100), {Counts{0.6, 0.2, infinity}});
  for (std::size_t i = 0; i < 3; ++i) CHECK_THAT(colors[i].g, WithinAbs(expected[i].g, 1e-5));
}

TEST_CASE("Any settings, fit and samples give colours in the gamut, and the inside its own") {
  std::mt19937 random(5);
  const auto any = [&](const Counts& values) { return values[random() % values.size()]; };
  const Counts wild{0, 1, -7, 1e-30, 665.5, 1e15, -1e18, 1e18};
  const Counts hostile{0, 3, 3, 1e15, -1e18, 1e300, infinity, std::nan("")};
  for (int trial = 0; trial < 200; ++trial) {
    ColorSettings settings;
    settings.source = static_cast<ColorSource>(random() % 4);
    settings.transfer = static_cast<ColorTransfer>(random() % 4);
    settings.wrap = static_cast<ColorWrap>(random() % 2);
    if (random() % 2 == 0) settings.density = any(wild);
    settings.shift = any(wild);
    settings.offset = any(wild);
    settings.light = any({0, 1});
    settings.steepness = any({0, 1e6});
    settings.ink = any({0, 100});
    settings.boundary = random() % 2 == 0;
    settings.interior = red;
    const Counts counts{infinity, any(wild), any(wild), any(hostile)};
    const Floats distances{0, 0, static_cast<float>(any(wild)), any({0, 1}) == 0 ? 1e38F : std::nanf("")};
    const Shader shader(settings, {any(hostile), any(hostile), any(hostile)}, any({1, 1e6}));
    const std::vector<Rgb> colors = colors_of(shader, {counts, {}, distances, distances, random() % 2 == 0});
    CAPTURE(trial);
    REQUIRE((colors[0].r == 1 && colors[0].g == 0));
    for (const Rgb& color : colors) {
      for (const float channel : {color.r, color.g, color.b}) REQUIRE_THAT(channel, WithinAbs(0.5, 0.501));
    }
  }
}

TEST_CASE("Slopes that face the light are lit, alike at any resolution") {
  ColorSettings settings = linear(0);
  settings.light = 1;
  settings.light_angle = 90;
  settings.steepness = 3;
  // A slope of 3/4 has a sine of 0.6.
  CHECK_THAT(point_of(settings, 5, 0, 40, 1000).light / 32767.0, WithinAbs(0.6, 0.005));
  CHECK_THAT(point_of(settings, 5, 0, -4000, 100'000).light / 32767.0, WithinAbs(-0.6, 0.005));
  CHECK(point_of(settings, 5, 40, 0, 1000).light == 0);
  settings.light = 0;
  CHECK(point_of(settings, 5, 0, 40, 1000).light == 0);
}

TEST_CASE("The boundary is a line where distances are small") {
  ColorSettings settings;
  settings.source = ColorSource::plain;
  CHECK(point_of(settings, 5, 1e-6F).ink == 0);
  settings.boundary = true;
  CHECK(point_of(settings, 5, 1e-6F).ink > 32000);
  CHECK(point_of(settings, 5, 1).ink == 0);
}

TEST_CASE("Noise is darker than the same counts in order, unless the ink is off") {
  Counts ordered(2500);
  for (std::size_t i = 0; i < ordered.size(); ++i) ordered[i] = 100 + 0.04 * static_cast<double>(i);
  Counts noise = ordered;
  std::shuffle(noise.begin(), noise.end(), std::mt19937(1));
  ColorSettings settings;
  settings.light = 0;
  const auto mean = [&](const Counts& counts) {
    const Estimate distances = estimate_of(counts, 50);
    return mean_brightness(colors_of(Shader(settings, ordered, 50), {counts, {}, distances.x, distances.y, true}));
  };
  CHECK(mean(noise) < mean(ordered) / 2);
  settings.ink = 0;
  CHECK_THAT(mean(noise), WithinAbs(mean(ordered), 1e-6));
}

TEST_CASE("On a plane of counts, the estimated distance points downhill, up to the picture's edges") {
  const Estimate found = estimate_of(Counts{0, 3, 6, 4, 7, 10, 8, 11, 14}, 3);
  for (std::size_t i = 0; i < 9; ++i) {
    CHECK_THAT(found.x[i], WithinAbs(-3 / (25 * std::numbers::ln2), 1e-6));
    CHECK_THAT(found.y[i], WithinAbs(4 / (25 * std::numbers::ln2), 1e-6));
  }
  CHECK(estimate_of(Counts{7}, 1).x[0] > 1e6);
  const Estimate shore = estimate_of(Counts{infinity, 7, infinity}, 3);
  CHECK(std::hypot(shore.x[1], shore.y[1]) < 1e-6);
}

TEST_CASE("Estimated and analytic distances give a picture the same tone") {
  const auto [re, im, zoom] = GENERATE(table<std::string, std::string, std::string>(
      {{"-0.75", "0", "1.5"}, {"-0.743643887", "0.131825904", "1e6"}, {"0", "1", "1e100"}}));
  const Field field = test::field_with_distance(test::scene_at(re, im, zoom, 5000, 160, 120));
  const Estimate estimate = estimate_of(field.smooth, 160);
  const Shader shader({}, fit_colors({}, {field.smooth}, 120), 120);
  CHECK_THAT(mean_brightness(colors_of(shader, {field.smooth, {}, estimate.x, estimate.y, true})),
             Catch::Matchers::WithinRel(
                 mean_brightness(colors_of(shader, {field.smooth, {}, field.distance_x, field.distance_y})), 0.2));
}

TEST_CASE("Every arithmetic gives whole counts and phases, even where the smooth count leaves them open") {
  Scene scene = test::scene_at("-0.5", "0.1", "0.9", 12, 23, 17);
  scene.iteration.escape = {2, GENERATE(EscapeNorm::euclidean, EscapeNorm::manhattan)};
  const Arithmetic arithmetic =
      GENERATE(Arithmetic::float32, Arithmetic::float64, Arithmetic::perturbation, Arithmetic::mpfr);
  const Field field = iterate_field(test::plan_of(scene, {}, arithmetic), {.whole = true, .phase = true}, {});
  const auto escaped = [&](std::complex<double> z) {
    return (scene.iteration.escape.norm == EscapeNorm::manhattan ? std::abs(z.real()) + std::abs(z.imag())
                                                                 : std::abs(z)) > 2;
  };
  std::size_t i = 0;
  for (int y = 0; y < 17; ++y) {
    for (int x = 0; x < 23; ++x, ++i) {
      const auto c = std::complex(-0.5, 0.1) + std::complex(x - 11.0, 8.0 - y) * (4 / 0.9 / 17);
      std::complex<double> z;
      int count = 0;
      for (; count < 12 && !escaped(z); ++count) z = z * z + c;
      const double phase = escaped(z) ? std::arg(z) / (2 * std::numbers::pi) : 0;
      REQUIRE(field.whole[i] == (escaped(z) ? count : infinity));
      REQUIRE_THAT(std::remainder(field.phase[i] - phase, 1), WithinAbs(0, 1e-3));
    }
  }
}

TEST_CASE("Samples start at the centre, and are spread over the pixel") {
  const int count = GENERATE(1, 2, 3, 4, 9, 16, 100, 1024);
  const std::vector<Complex> shifts = sample_pattern(count);
  REQUIRE(std::ssize(shifts) == count);
  CHECK(shifts[0] == Complex{0, 0});
  double spacing = 1;
  for (std::size_t i = 0; i < shifts.size(); ++i) {
    REQUIRE(size_of(shifts[i]) <= 0.5);
    for (std::size_t j = 0; j < i; ++j) spacing = std::min(spacing, abs(shifts[i] - shifts[j]));
  }
  // A square grid's spacing is 1 / sqrt(count).
  CHECK(spacing >= 0.7 / std::sqrt(count));
}

}  // namespace
}  // namespace hadal::detail
