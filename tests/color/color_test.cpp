#include <cmath>
#include <limits>
#include <random>

#include "engine/color/picture.hpp"
#include "engine/color/sample_pattern.hpp"
#include "engine/color/shader.hpp"
#include "tests/catch.hpp"

namespace hadal {
namespace {

using Catch::Matchers::WithinAbs;

constexpr int side = 100;
constexpr double infinity = std::numeric_limits<double>::infinity();

// count(x, y) gets coordinates from 0 to 1.
template <class Count>
Field field_of(Count count) {
  Field field;
  field.width = field.height = side;
  for (int y = 0; y < side; ++y) {
    for (int x = 0; x < side; ++x) field.smooth.push_back(count((x + 0.5) / side, (y + 0.5) / side));
  }
  return field;
}

std::vector<Rgb> colors_of(const Field& field, const Shader& shader) {
  std::vector<Rgb> colors(field.smooth.size());
  shader.shade(field, {},
               [&](std::size_t start, std::span<Rgb> row) { std::copy(row.begin(), row.end(), &colors[start]); });
  return colors;
}

float brightness(Rgb color) { return (color.r + color.g + color.b) / 3; }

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

TEST_CASE("Colours mix in Oklab") {
  // A grey's light is the cube of its lightness, and sRGB's red has these published coordinates.
  CHECK_THAT(mix_in_oklab({0, 0, 0}, {1, 0, 0}, 0.5).g, WithinAbs(0.125, 1e-6));
  const Rgb red = mix_in_oklab({0.62796, 0.25768, 29.234}, {}, 0);
  CHECK_THAT(red.r, WithinAbs(1, 1e-3));
  CHECK_THAT(red.g + red.b, WithinAbs(0, 1e-3));
}

TEST_CASE("The palette has no seam") {
  const Palette palette = default_palette();
  for (int i = 0; i < 2000; ++i) {
    const float position = static_cast<float>(i) / 1000;
    REQUIRE_THAT(brightness(palette(position)), WithinAbs(brightness(palette(position + 0.001F)), 0.02));
  }
}

TEST_CASE("The transfer spreads the palette over counts of any size and spread") {
  const auto [least, spread] = GENERATE(table<double, double>({{1, 5}, {665, 2}, {1e6, 3000}, {1e14, 1e9}}));
  const auto count = [least = least, spread = spread](double x, double /*y*/) { return least + spread * x / (1 - x); };
  const Transfer transfer(field_of(count));
  const float covered = transfer(count(0.95, 0)) - transfer(count(0.05, 0));
  CHECK(covered > 0.4);
  CHECK(covered < 3);
  for (int i = 1; i < 100; ++i) REQUIRE(transfer(count(i / 100.0, 0)) > transfer(count((i - 1) / 100.0, 0)));
  CHECK(transfer(-10) >= 0);
  CHECK(std::isfinite(transfer(1e15)));
}

TEST_CASE("The inside is black and nothing else is, even in a flat view") {
  const double share_inside = GENERATE(0.0, 0.5, 1.0);
  const Field field = field_of([&](double x, double /*y*/) { return x < share_inside ? infinity : 7.0; });
  const std::vector<Rgb> colors = colors_of(field, Shader(field));
  for (std::size_t i = 0; i < colors.size(); ++i) REQUIRE((brightness(colors[i]) > 0) == (field.smooth[i] == 7));
}

TEST_CASE("Noise is darker than the same counts in order") {
  const Field ordered = field_of([](double x, double /*y*/) { return 100 + 100 * x; });
  Field noise = ordered;
  std::shuffle(noise.smooth.begin(), noise.smooth.end(), std::mt19937(1));
  const Shader shader(ordered);
  CHECK(mean_brightness(colors_of(noise, shader)) < mean_brightness(colors_of(ordered, shader)) / 2);
}

TEST_CASE("Distances draw a line where they are small") {
  Field field = field_of([](double x, double /*y*/) { return 100 + 100 * x; });
  const Shader shader(field);
  field.distance_y.assign(field.smooth.size(), 0);
  field.distance_x.assign(field.smooth.size(), 50);
  const double far = mean_brightness(colors_of(field, shader));
  field.distance_x.assign(field.smooth.size(), 1e-6F);
  CHECK(mean_brightness(colors_of(field, shader)) < far / 4);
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

TEST_CASE("Samples are averaged in linear light, under one progress from 0 to 1") {
  Scene scene;
  scene.image = {13, 7, 3};
  scene.iteration.limit = 50;
  const Plan plan = make_plan(scene.iteration, choose_viewport(scene), {});
  std::vector<double> shares;
  Job job;
  job.progress = [&](Phase /*phase*/, double share) { shares.push_back(share); };
  const Picture picture = draw_picture(scene, plan, job);
  REQUIRE_FALSE(shares.empty());
  CHECK(std::is_sorted(shares.begin(), shares.end()));
  CHECK(shares.back() >= 2.0 / 3);
  CHECK(shares.back() <= 1);

  const Shader shader(picture.centres);
  std::vector<double> green(picture.centres.smooth.size());
  for (const Complex shift : sample_pattern(3)) {
    const std::vector<Rgb> colors = colors_of(iterate_field(plan, {shift}, {}), shader);
    for (std::size_t i = 0; i < green.size(); ++i) green[i] += colors[i].g / 3;
  }
  const SrgbEncoder encode;
  for (std::size_t i = 0; i < green.size(); ++i) {
    REQUIRE_THAT(picture.image.rgb[3 * i + 1], WithinAbs(encode(static_cast<float>(green[i])), 1));
  }
}

}  // namespace
}  // namespace hadal
