#include <cmath>

#include "engine/scene/toml.hpp"
#include "engine/scene_formats/scene_file.hpp"
#include "tests/catch.hpp"
#include "tests/files.hpp"
#include "tests/formats/reading.hpp"

namespace hadal::detail {
namespace {

Scene scene_of(const std::string& text, const Settings& overrides = {}) {
  return make_scene(read_toml(text, "a.toml"), overrides);
}

using test::error_from;

std::string error_of(const std::string& text) {
  return error_from([&] { scene_of(text); });
}

double half_height(const Scene& scene) { return 2 / std::stod(scene.view.zoom.text()); }

const char* const window = "[view]\nre_min = -2\nre_max = 0.5\nim_min = -1\nim_max = 0.25\n";

TEST_CASE("Every key reaches the scene") {
  const Scene scene = scene_of(R"(format = 1
    [view]
    re = "-1.25"
    im = '0.5'
    zoom = "1e30"
    rotation = -22.5
    flip = true
    [iteration]
    limit = 1e15
    escape_radius = 2
    escape_norm = "manhattan"
    tolerance = 0.25
    [image]
    width = 1_000_000
    height = 7
    samples = 1024
    [color]
    boundary = true)");
  CHECK(scene.view.re == Decimal(-125, -2));
  CHECK(scene.view.im == Decimal(5, -1));
  CHECK(scene.view.zoom == Decimal(1, 30));
  CHECK(scene.view.rotation == -22.5);
  CHECK(scene.view.flip);
  CHECK(scene.iteration.limit == 1'000'000'000'000'000);
  CHECK(scene.iteration.escape.radius == 2);
  CHECK(scene.iteration.escape.norm == EscapeNorm::manhattan);
  CHECK(scene.iteration.tolerance == 0.25);
  CHECK(scene.image.width == 1'000'000);
  CHECK(scene.image.height == 7);
  CHECK(scene.image.samples == 1024);
  CHECK(scene.color.boundary);
}

TEST_CASE("A scene without a view holds the whole set, in any shape") {
  for (const char* text : {"", "[view]\n[color]", "image = {width = 90, height = 160}", "image.width = 1080"}) {
    const Scene scene = scene_of(text);
    const double half_width = half_height(scene) * scene.image.width / scene.image.height;
    const double re = std::stod(scene.view.re.text());
    // The set spans -2 to 0.48, and -1.13 to 1.13.
    CHECK(re - half_width < -2);
    CHECK(re + half_width > 0.48);
    CHECK(half_height(scene) > 1.13);
    CHECK(std::min(half_width, half_height(scene)) < 1.5);
    CHECK_FALSE(scene.iteration.limit.has_value());
  }
}

TEST_CASE("Bare numbers keep every digit") {
  const std::string digits = "-0." + std::string(500, '3');
  CHECK(scene_of("[view]\nre = " + digits + " # it's \"long\" = 1").view.re.text() == digits);
  CHECK(scene_of("view.zoom=1e400").view.zoom == Decimal(1, 400));
  CHECK(scene_of("view = {im = 1e-400,zoom = 2}").view.im == Decimal(1, -400));
  CHECK(scene_of("view.zoom = 123456789012345678901234567891").view.zoom.text() == "123456789012345678901234567891");
  CHECK(scene_of("# don't\nview.re = \"\"\"\n0.1\\\n  2\"\"\"\nview.im = 0.1").view.re == Decimal(12, -2));
}

TEST_CASE("A window is shown whole at the final size and rotation") {
  const Scene wide = scene_of(window, {{"image.width", "400", "--size"}, {"image.height", "100", "--size"}});
  CHECK(wide.view.re == Decimal(-75, -2));
  CHECK(wide.view.im == Decimal(-375, -3));
  CHECK(wide.view.zoom == Decimal(32, -1));
  CHECK(scene_of(window, {{"image.width", "1080", "--size"}}).view.zoom == Decimal(16, -1));
  CHECK(scene_of(window, {{"view.rotation", "90", "--rotation"}}).view.zoom == Decimal(16, -1));

  const Scene moved = scene_of(window, {{"view.zoom", "7", "--zoom"}});
  CHECK(moved.view.zoom == Decimal(7));
  CHECK(moved.view.im == Decimal(-375, -3));
  CHECK(scene_of("view = {re_min = 0, re_max = 1e-500, im_min = 0, im_max = 2e-500}").view.zoom == Decimal(2, 500));
}

TEST_CASE("A bad window is named") {
  CHECK(error_of(std::string(window) + "zoom = 2") ==
        "a.toml:6: zoom cannot be given together with a window; remove one or the other");
  CHECK(error_of("view.re_min = 0") == "a.toml:1: the window lacks re_max; it needs all four edges");
  CHECK(error_of("view = {re_min = 0, re_max = 1, im_min = 1, im_max = 1}") ==
        "a.toml:1: im_max must be greater than im_min");
  CHECK(error_of("view = {re_min = 0, re_max = 1e9, im_min = 0, im_max = 1}") ==
        "a.toml:1: the window needs a zoom outside the limits, 1e-6 to 1e1000000");
}

TEST_CASE("Each limit admits its edge and refuses what lies past it") {
  const auto [key, edge, past] = GENERATE(table<std::string, std::string, std::string>({
      {"view.re", "-1e9", "-1000000000.1"},
      {"view.im", "1e-2000000", "1.1e-2000000"},
      {"view.im", "0e-999999999999", "1e-999999999999"},
      {"view.zoom", "1e-6", "0"},
      {"view.zoom", "1e1000000", "1.1e1000000"},
      {"view.zoom", "1", "1e999999999999"},
      {"view.rotation", "1e9", "nan"},
      {"view.flip", "false", "1"},
      {"iteration.limit", "1", "0"},
      {"iteration.limit", "1000000000000000", "1000000000000001"},
      {"iteration.limit", "\"auto\"", "2.5"},
      {"iteration.escape_radius", "2", "1.999"},
      {"iteration.escape_radius", "1e100", "inf"},
      {"iteration.escape_norm", "\"euclidean\"", "\"max\""},
      {"iteration.tolerance", "1e-6", "9e-7"},
      {"iteration.tolerance", "1", "1.01"},
      {"image.width", "1000000", "1000001"},
      {"image.height", "1", "[1]"},
      {"image.samples", "1024", "1025"},
  }));
  CAPTURE(key, edge, past);
  CHECK(error_of(key + " = " + edge) == "accepted");
  CHECK(error_of("\n" + key + " = " + past).starts_with("a.toml:2: " + key.substr(key.find('.') + 1) + " must be "));
}

TEST_CASE("An unknown key comes with the nearest known one") {
  CHECK(error_of("[view]\nzomo = 2") == R"(a.toml:2: unknown key "zomo" in [view]; did you mean "zoom" in [view]?)");
  CHECK(error_of("width = 2").ends_with(R"(did you mean "width" in [image]?)"));
  CHECK(error_of("[veiw]\nRe = 2").ends_with(R"(did you mean "re" in [view]?)"));
  CHECK(error_of("[formula]\nre = 2").ends_with(R"(did you mean "re" in [view]?)"));
  CHECK(error_of("view.iterations = 2").ends_with(R"(did you mean "limit" in [iteration]?)"));
  CHECK(error_of("[colour]").ends_with("in [color]?"));
  CHECK(error_of("view = 3") == R"(a.toml:1: view must be a table, headed [view], got "3")");
}

TEST_CASE("Errors are one line that names the cause") {
  CHECK(error_of("future = 1\nformat = 4").starts_with("a.toml:2: format 4 is newer"));
  CHECK(error_of("\n\n[view").starts_with("a.toml:3: not valid TOML"));
  CHECK(error_of(R"(view.re = "1\n2")").ends_with(R"(got "1\x0a2")"));
  CHECK(error_of("view.re = '" + std::string(9999, 'x') + "'").size() < 120);
  CHECK(error_from([] {
          scene_of("", {{"view.zoom", "-3", "--zoom"}});
        }) == R"(--zoom: zoom must be a number from 1e-6 to 1e1000000, got "-3")");

  std::string dotted;
  for (int i = 0; i < 100000; ++i) dotted += "a.";
  CHECK(error_of(dotted + "a = 1") == "a.toml:1: nested deeper than the limit of 64");
  CHECK(error_of("a = " + std::string(65, '[')) == "a.toml:1: nested deeper than the limit of 64");
}

TEST_CASE("Too many keys or values are refused before they are parsed") {
  std::string keys;
  for (int i = 0; i <= 10'000; ++i) keys += "[[k" + std::to_string(i) + "]]\n";
  CHECK(error_of(keys) == "a.toml:10001: more than the limit of 10000 keys outside of keyframes");
  CHECK(error_of("a = [" + std::string(120'001, ',')).ends_with("limit of 120000 keyframes and items of arrays"));
  std::string values;
  for (int i = 0; i <= 1'000'000; ++i) values += "[]";
  CHECK(error_of(values) == "a.toml:1: more than the limit of 1000000 values");
  CHECK(error_of("view.re = 0." + std::string(4'000'000, '1')).ends_with("limit of 4000000 characters"));
}

TEST_CASE("Files are read as editors save them, within the size limit") {
  const test::Folder folder;
  const auto load = [&](const std::string& bytes) {
    folder.write("a.toml", bytes);
    return make_scene(read_scene_file(folder.path("a.toml")).settings);
  };
  CHECK(load("\xef\xbb\xbf[view]\r\nzoom = 1e400\r\n").view.zoom == Decimal(1, 400));
  CHECK(error_from([&] { load(std::string((16 << 20) + 1, ' ')); }).ends_with("limit of 16 MB for a scene"));
  CHECK(error_from([&] { read_scene_file(folder.path()); }).ends_with("is a directory"));
  CHECK(error_from([&] { read_scene_file(folder.path("none")); }).ends_with("no such file or directory"));
}

}  // namespace
}  // namespace hadal::detail
