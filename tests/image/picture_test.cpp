#include <algorithm>
#include <array>
#include <cmath>
#include <complex>
#include <numbers>

#include "engine/image_files/exr_reader.hpp"
#include "engine/iteration/tiles.hpp"
#include "engine/still/antialias.hpp"
#include "engine/still/probes.hpp"
#include "engine/still/still.hpp"
#include "engine/still/still_writer.hpp"
#include "tests/catch.hpp"
#include "tests/files.hpp"
#include "tests/verify/scenes.hpp"

namespace hadal::detail {
namespace {

using Catch::Matchers::WithinAbs;
using Point = std::complex<double>;
using test::scene_of;

RenderPlan plan_of(const Scene& scene) { return make_plan(scene.iteration, choose_viewport(scene), {}); }
struct Picture {
  Image image;
  StillStats stats;
};

Still still_of(const Scene& scene, Products products) {
  return prepare_still(scene, choose_viewport(scene), products, 0, {});
}

Picture draw(const Scene& scene) {
  const Still still = still_of(scene, {PictureFormat::png});
  const auto pack = [](int /*index*/, const Band& /*band*/) { return std::string(); };
  const auto store = [](int /*index*/, const std::string& /*piece*/) {};
  return {test::decode_png(render_png(scene, {})), render_bands(still, still.layout().all(), pack, store, {})};
}

ColorFit fit_view(const ColorSettings& color, const RenderPlan& plan) {
  const Field probes = probe_view(plan, sampling_for(color), {});
  return fit_colors(color, samples_in(probes, 0, probes.smooth.size()), plan.viewport.height);
}

double exact_srgb(double light) {
  return light <= 0.0031308 ? 12.92 * light : 1.055 * std::pow(light, 1 / 2.4) - 0.055;
}

struct PlainEscape {
  int count = 0;  // Zero if it does not escape.
  Point z;
  Point derivative;
};

// Of a place in a picture centred on -0.75 at zoom 1, counted in pixels from its top left corner.
PlainEscape follow(const Scene& scene, double x, double y) {
  const double pixel = 4.0 / scene.image.height;
  const Point c = -0.75 + pixel * Point(x - scene.image.width / 2.0, scene.image.height / 2.0 - y);
  PlainEscape orbit;
  while (orbit.count++ < scene.iteration.limit) {
    orbit.derivative = 2.0 * orbit.z * orbit.derivative + pixel;
    orbit.z = orbit.z * orbit.z + c;
    if (std::abs(orbit.z) > scene.iteration.escape.radius) return orbit;
  }
  return {};
}

// Assembles the still from its pieces in this order.
void assemble(const Still& still, const std::vector<int>& order, const std::string& path,
              std::unique_ptr<ResumeFile> kept = {}) {
  StillFiles files = open_still_files(path, path + ".npy", still.products.picture, {});
  files.kept = std::move(kept);
  StillWriter writer(still, files);
  render_bands(still, order, std::bind_front(pack_band, still), std::bind_front(&StillWriter::store, &writer), {});
  CHECK(writer.missing().empty());
  writer.finish();
}

TEST_CASE("Bands are whole tiles that cover the picture, and stay small") {
  const auto [width, height, count] = GENERATE(table<int, int, int>(
      {{1, 1, 1}, {1920, 1080, 17}, {7680, 4320, 23}, {30000, 20000, 313}, {1000000, 65, 2}, {1, 1000000, 24}}));
  const BandLayout layout(width, height);
  CHECK(layout.count() == count);
  CHECK(layout.pixels() <= std::max(1 << 21, 64 * width));
  int top = 0;
  for (const int band : layout.all()) {
    REQUIRE((layout.rows(band).top == top && top % 64 == 0));
    top = layout.rows(band).bottom();
  }
  CHECK(top == height);
}

TEST_CASE("A picture in bands has no seams: it is the whole field's") {
  const Scene scene = scene_of("re=-0.7436 im=0.1318 zoom=3000 width=70 height=129 limit=2000");
  const RenderPlan plan = plan_of(scene);
  const Shader shader(scene.color, fit_view(scene.color, plan), scene.image.height);
  const Image whole = encode_srgb(shade_field(iterate_field(plan, {}, {}), {}, shader, false), scene.image.width, 8);
  CHECK((draw(scene).image.rgb == whole.rgb));
}

TEST_CASE("Every size gets the same fit of the colours") {
  const auto fit = [](const std::string& size) {
    const Scene scene = scene_of("re=0 im=1 zoom=1e30 limit=1000 " + size);
    return fit_view(scene.color, plan_of(scene));
  };
  const ColorFit small = fit("width=16 height=9");
  const ColorFit large = fit("width=16000 height=9000");
  REQUIRE((!small.empty() && small.size() == large.size()));
  // The highest counts are chaotic at the tolerance of the small picture.
  for (std::size_t i = 0; i < small.size() * 9 / 10; i += 10) CHECK_THAT(small[i], WithinAbs(large[i], 0.05));
}

TEST_CASE("Samples are averaged in linear light") {
  Scene scene = scene_of("re=-0.75 zoom=1 width=60 height=70 limit=6 escape_radius=2");
  scene.image.samples = 5;
  scene.color.source = ColorSource::plain;
  scene.color.stops = {{{255, 255, 255}, {}}};
  const Image image = draw(scene).image;
  int partly_covered = 0;
  for (int i = 0; i < image.width * image.height; ++i) {
    const int x = i % image.width;
    const int y = i / image.width;
    int outside = 0;
    for (const Complex shift : sample_pattern(5)) {
      outside += follow(scene, x + 0.5 + shift.re, y + 0.5 - shift.im).count > 0 ? 1 : 0;
    }
    partly_covered += outside % 5 > 0 ? 1 : 0;
    REQUIRE_THAT(image.rgb[3 * static_cast<std::size_t>(i)], WithinAbs(255 * exact_srgb(outside / 5.0), 0.6));
  }
  CHECK(partly_covered > 50);
}

TEST_CASE("Adaptive samples come near the full ones for much less work") {
  // Filaments that are far thinner than a pixel, and an edge against the inside.
  Scene scene = scene_of(std::string("width=300 height=200 limit=300 ") + GENERATE("re=0 im=1 zoom=1e9", "zoom=1"));
  scene.image.samples = 16;
  const Picture full = draw(scene);
  scene.image.adaptive = true;
  const Picture adaptive = draw(scene);
  CHECK(full.stats.samples == 300 * 200 * 16);
  CHECK(adaptive.stats.samples < full.stats.samples / 3);
  int visible = 0;
  for (std::size_t i = 0; i < full.image.rgb.size(); ++i) {
    visible += std::abs(full.image.rgb[i] - adaptive.image.rgb[i]) > 3 ? 1 : 0;
  }
  CHECK(visible <= std::ssize(full.image.rgb) / 10'000);
}

TEST_CASE("Adaptive samples find a filament that changes no centre's colour") {
  // The needle lies along the edge between two rows, half a pixel from their centres.
  Scene scene = scene_of("re=-1.9 im=0 zoom=100 width=8 height=8 limit=100");
  scene.image.samples = 2;
  scene.image.adaptive = true;
  scene.color.source = ColorSource::plain;
  scene.color.stops = {{{255, 255, 255}, {}}};
  const Picture picture = draw(scene);
  CHECK(picture.stats.samples >= 64 + 2 * 8);
  CHECK(picture.stats.samples < 2 * 64);
}

TEST_CASE("Adaptive samples follow a crack that misses every centre") {
  // The valley between the cardioid and the disc narrows toward -0.75, which lies between two columns.
  Scene scene = scene_of("re=-0.75 im=0.1 zoom=20 width=8 height=60 limit=2000");
  scene.color.source = ColorSource::plain;
  scene.color.stops = {{{255, 255, 255}, {}}};
  scene.image.samples = 16;
  const Picture full = draw(scene);
  scene.image.adaptive = true;
  const Picture adaptive = draw(scene);
  CHECK(adaptive.stats.samples < full.stats.samples);
  CHECK((adaptive.image.rgb == full.image.rgb));
}

TEST_CASE("16 bits of sRGB are within a step of the formula, and libpng reads them") {
  Buffer<Rgb> light{{-1, 0, 1}, {2, 1e-9F, 0.0031308F}};
  for (float value = 1e-6F; light.size() < 3000; value *= 1.00459F) light.push_back({value, 1 - value, value / 2});
  const std::vector<int> codes = test::deep_png_values(encode_png(encode_srgb(light, 30, 16)));
  REQUIRE(codes.size() == 3 * light.size());
  double worst = 0;
  for (std::size_t i = 0; i < codes.size(); ++i) {
    const float value = std::array{light[i / 3].r, light[i / 3].g, light[i / 3].b}[i % 3];
    worst = std::max(worst, std::abs(codes[i] - 65535 * exact_srgb(std::clamp(value, 0.0F, 1.0F))));
  }
  CHECK(worst < 1);
}

TEST_CASE("Pieces make the same files in any order, through memory or through the resume file") {
  const Scene scene = scene_of("width=50 height=300 limit=100");
  const RenderPlan plan = plan_of(scene);
  const PictureFormat format = GENERATE(PictureFormat::png, PictureFormat::exr);
  const Still still = still_of(scene, {format, true});
  const test::Folder folder;
  assemble(still, {0, 1, 2, 3, 4}, folder.path("a"));
  assemble(still, {4, 1, 1, 0, 3, 0, 2}, folder.path("b"));
  auto kept = std::make_unique<ResumeFile>(folder.path("kept"), "");
  kept->begin();
  assemble(still, {3, 4, 0, 2, 1}, folder.path("c"), std::move(kept));
  for (const std::string name : {"b", "c"}) {
    CHECK((folder.read(name) == folder.read("a")));
    CHECK((folder.read(name + ".npy") == folder.read("a.npy")));
  }
  CHECK(folder.names().size() == 6);
  const Field whole = iterate_field(plan, {}, {});
  CHECK(std::ranges::equal(test::npy_values(folder.read("a.npy")), whole.smooth));
  if (format == PictureFormat::png) CHECK((test::decode_png(folder.read("a")).rgb == draw(scene).image.rgb));
}

TEST_CASE("An EXR's raw channels are those of the formula") {
  const Scene scene = scene_of("re=-0.75 zoom=1 width=24 height=70 limit=12 tolerance=1e-6");
  const test::Folder folder;
  assemble(still_of(scene, {PictureFormat::exr, true}), {0, 1}, folder.path("a"));
  const ExrReader exr(folder.path("a"));
  CHECK(std::get<std::int32_t>(exr.header().attributes.at("Iterations")) == 12);
  const ExrChannels channels = exr.read(0, 70);
  const Image image = draw(scene).image;
  for (int pixel = 0; pixel < 24 * 70; pixel += 7) {
    const auto i = static_cast<std::size_t>(pixel);
    const auto value = [&](const char* name) { return std::get<std::vector<float>>(channels.at(name))[i]; };
    const int y = pixel / 24;
    const auto [count, z, derivative] = follow(scene, pixel % 24 + 0.5, y + 0.5);
    CHECK(std::get<std::vector<std::uint32_t>>(channels.at("N"))[i] ==
          (count > 0 ? 1024 + static_cast<std::uint32_t>(count) : 0xffffffff));
    CHECK_THAT(255 * exact_srgb(value("G")), WithinAbs(image.rgb[3 * i + 1], 0.6));
    const double log_z = std::log(std::abs(z));
    const Point distance = count > 0 ? z * log_z / derivative : 0;
    CHECK_THAT(value("NF"), WithinAbs(count > 0 ? 1 - std::log2(log_z / std::log(256)) : 0, 1e-4));
    CHECK_THAT(std::remainder(value("T") - std::arg(z) / (2 * std::numbers::pi), 1), WithinAbs(0, 1e-4));
    CHECK_THAT(std::abs(Point(value("DEX"), value("DEY")) - distance), WithinAbs(0, 1e-3));
  }
}

}  // namespace
}  // namespace hadal::detail
