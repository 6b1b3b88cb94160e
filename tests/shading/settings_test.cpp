#include "engine/scene/palettes.hpp"
#include "engine/scene/scene_text.hpp"
#include "engine/scene/toml.hpp"
#include "tests/catch.hpp"
#include "tests/cli/program.hpp"

namespace hadal::detail::test {
namespace {

Scene scene_with(const std::string& color_table) { return make_scene(read_toml("[color]\n" + color_table, "a.toml")); }

std::string picture(const Folder& folder, const std::string& arguments) {
  const Outcome outcome = run(folder, "render --size 48x32 -o - " + arguments);
  CAPTURE(arguments, outcome.err);
  REQUIRE(outcome.status == 0);
  const Image image = decode_png(outcome.out);
  return {image.rgb.begin(), image.rgb.end()};
}

TEST_CASE("Each colour key is read, and written back") {
  const Scene scene = scene_with(R"(
    source = "distance"
    transfer = "root"
    degree = 3
    shift = -1e15
    density = -0.1
    offset = 1234.5678
    wrap = "clamped"
    palette = ["#000102 0", "#FFfe0a 0.3", "#112233 0.3"]
    interpolation = "cosine"
    interior = "#010203"
    light = 0
    light_angle = -45
    steepness = 0.5
    ink = 2
    boundary = true)");
  const ColorSettings expected{ColorSource::distance,
                               ColorTransfer::root,
                               3,
                               -1e15,
                               -0.1,
                               1234.5678,
                               ColorWrap::clamped,
                               "",
                               {{{0, 1, 2}, 0}, {{255, 254, 10}, 0.3}, {{17, 34, 51}, 0.3}},
                               ColorInterpolation::cosine,
                               {1, 2, 3},
                               0,
                               -45,
                               0.5,
                               2,
                               true};
  CHECK(scene.color == expected);
  for (const Scene& each :
       {scene, scene_with(""), scene_with("palette = 'kelp'"), scene_with("palette = ['#123456']")}) {
    CHECK(make_scene(read_toml(scene_text(each), "b.toml")).color == each.color);
  }
}

TEST_CASE("Bad colours are refused with their place and cause") {
  std::string too_many = "palette = [";
  for (std::size_t i = 0; i <= max_color_stops; ++i) too_many += "'#000000',";
  const std::vector<std::pair<std::string, std::string>> cases = {
      {"palette = 'fire.map'", R"("abyss", "ember")"},
      {"palette = []", "1 to 4096 colours"},
      {too_many + "]", "1 to 4096 colours"},
      {"palette = ['#ff0000', 'red']", R"(such as "#ff8800", got "red")"},
      {"palette = ['#ff00-1']", "#ff00-1"},
      {"palette = ['#ff0000 1.5']", "position must be a number from 0 to 1"},
      {"palette = ['#ff0000 0.6', '#00ff00 0.5']", "rising positions"},
      {"palette = ['#ff0000', '#00ff00 0.5']", "all without one"},
      {"interior = '#fff'", "interior must be a colour"},
      {"density = nan", "density must be"},
      {"degree = 0", "from 1 to 100"},
      {"light = 2", "from 0 to 1"},
      {"source = 'angle'", R"("distance" or "plain")"},
  };
  for (const auto& [text, cause] : cases) {
    CHECK_THROWS_WITH(scene_with(text), Catch::Matchers::StartsWith("a.toml:2: ") &&
                                            Catch::Matchers::Predicate<std::string>(
                                                [&cause = cause](const auto& error) { return has(error, cause); }));
  }
}

TEST_CASE("Each colour flag changes the picture as its key does") {
  const Folder folder;
  folder.write("base.toml", "[color]\ntransfer = 'root'");
  const std::string base = picture(folder, "base.toml");
  const std::vector<std::pair<std::string, std::string>> cases = {
      {"palette", "ember"}, {"source", "distance"}, {"degree", "5"},           {"shift", "-3"},
      {"density", "0.7"},   {"offset", "0.3"},      {"interpolation", "none"}, {"interior", "#204060"},
      {"light", "1"},       {"wrap", "clamped"},    {"steepness", "50"},       {"light_angle", "-60"},
      {"ink", "0"},
  };
  for (auto [key, value] : cases) {
    CAPTURE(key);
    value.insert(0, " '").append("'");
    folder.write("a.toml", folder.read("base.toml").append("\n").append(key).append(" =").append(value));
    std::replace(key.begin(), key.end(), '_', '-');
    const std::string by_flag = picture(folder, "base.toml --" + key.append(value));
    CHECK((by_flag != base));
    CHECK((by_flag == picture(folder, "a.toml")));
  }
  folder.write("a.toml", "[color]\nboundary = true");
  CHECK((picture(folder, "a.toml") == picture(folder, "--boundary")));
  CHECK((picture(folder, "a.toml") != picture(folder, "")));
  CHECK((picture(folder, "a.toml --no-boundary --transfer root") == base));
}

TEST_CASE("--palette takes a name, colours or a file, and other flags win over the file") {
  const Folder folder;
  folder.write("mine.toml", "[color]\npalette = ['#ff0000', '#0000ff']\ninterior = '#00ff00'");
  CHECK((picture(folder, "--interior '#ffffff' --palette mine.toml") ==
         picture(folder, "--interior '#ffffff' --palette '#ff0000,#0000ff'")));
  check_refusal(run(folder, "render --palette amber"), 2, "a file or one of abyss, ember,");
}

}  // namespace
}  // namespace hadal::detail::test
