#include <filesystem>
#include <map>

#include "engine/formats/scene_file.hpp"
#include "engine/scene/palettes.hpp"
#include "engine/scene/toml.hpp"
#include "tests/catch.hpp"
#include "tests/cli/program.hpp"

// Users have files like the fixtures. Never change one or write it again; a new format adds its own.

namespace hadal::detail::test {
namespace {

struct Fixtures : Folder {
  Fixtures() { std::filesystem::copy(source_path("tests/promises/fixtures"), path()); }

  [[nodiscard]] Scene scene(const std::string& name) const { return make_scene(read_scene_file(path(name)).settings); }
  [[nodiscard]] bool look_alike(const std::string& a, const std::string& b) const {
    return decode_png(read(a)).rgb == decode_png(read(b)).rgb;
  }
};

TEST_CASE("A scene of format 1 opens with every value") {
  const Fixtures fixtures;
  std::map<std::string, std::string> values;
  for (const Setting& setting : settings_of(fixtures.scene("format-1.toml"))) values[setting.key] = setting.value;
  const Settings typed = read_toml(fixtures.read("format-1.toml"), "the fixture");
  REQUIRE(typed.size() == 43);
  for (const Setting& setting : typed) {
    CAPTURE(setting.key);
    CHECK(values[setting.key] == setting.value);
  }
  CHECK(run(fixtures, "render format-1.toml -o still.png").status == 0);
  CHECK(run(fixtures, "zoom format-1.toml -o frames").status == 0);
  CHECK(std::filesystem::exists(fixtures.path("frames/frame_000007.png")));
}

TEST_CASE("A window of format 1 shows the same place") {
  const View view = Fixtures().scene("format-1-window.toml").view;
  CHECK(view.re.text() == "-0.5");
  CHECK(view.im.text() == "0.5");
  CHECK(view.zoom.text() == "2");
}

TEST_CASE("Every word that a scene of format 1 may hold is still known") {
  const std::map<std::string, Names> words{
      {"iteration.limit", {"auto"}},
      {"iteration.escape_norm", {"euclidean", "manhattan"}},
      {"color.source", {"smooth", "bands", "distance", "plain"}},
      {"color.transfer", {"adaptive", "linear", "root", "log"}},
      {"color.wrap", {"cyclic", "clamped"}},
      {"color.interpolation", {"oklab", "srgb", "cosine", "hsv", "none"}},
      {"color.density", {"auto"}},
      {"color.light", {"auto"}},
      {"color.ink", {"auto"}},
      {"color.palette",
       {"abyss", "ember", "glacier", "kelp", "coral", "gilt", "aurora", "nacre", "copper", "beacon", "silver"}},
      {"keyframe.ease", {"none", "in", "out", "in-out"}},
  };
  for (const auto& [key, choices] : words) {
    for (const std::string& word : choices) CHECK_NOTHROW(make_scene({{"keyframe", "{...}", ""}, {key, word, key}}));
  }
}

// They hold a strip of the set in black and white.
TEST_CASE("A PNG and an EXR of format 1 open") {
  const Fixtures fixtures;
  for (const std::string command : {"recolor format-1.exr", "render format-1.exr", "render format-1.png"}) {
    CAPTURE(command);
    REQUIRE(run(fixtures, command + " -o new.png").status == 0);
    CHECK(fixtures.look_alike("format-1.png", "new.png"));
  }
}

TEST_CASE("An unfinished render of revision 1 is finished") {
  const Fixtures fixtures;
  std::filesystem::rename(fixtures.path("format-1.png"), fixtures.path("whole.png"));
  const Outcome resumed = run(fixtures, "render whole.png -o format-1.png --resume --instructions baseline --stats");
  CHECK(has(resumed.err, "samples           24\n"));  // The two rows after the kept band.
  CHECK(fixtures.look_alike("format-1.png", "whole.png"));
}

}  // namespace
}  // namespace hadal::detail::test
