#include <filesystem>
#include <map>

#include "engine/scene/palettes.hpp"
#include "engine/scene/scene_text.hpp"
#include "engine/scene/toml.hpp"
#include "engine/scene_formats/scene_file.hpp"
#include "tests/catch.hpp"
#include "tests/cli/program.hpp"

// Users have files like the fixtures. Never change one or write it again; a new format adds its own.

namespace hadal::detail::test {
namespace {

struct Fixtures : Folder {
  Fixtures() {
    std::filesystem::copy(source_path("tests/promises/fixtures"), path(), std::filesystem::copy_options::recursive);
  }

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

TEST_CASE("A scene of format 2 opens with every value, and one without its keys is still written as format 1") {
  const Fixtures fixtures;
  Scene scene = fixtures.scene("format-2.toml");
  std::map<std::string, std::string> values;
  for (const Setting& setting : settings_of(scene)) values[setting.key] = setting.value;
  const Settings typed = read_toml(fixtures.read("format-2.toml"), "the fixture");
  REQUIRE(typed.size() == 8);
  for (const Setting& setting : typed) CHECK(values[setting.key] == setting.value);
  CHECK(std::ranges::all_of(scene_text(scene), [](char byte) { return (byte & 0x80) == 0; }));

  scene.video = {};
  CHECK(scene_text(scene).starts_with("format = 1\n"));
  for (const char* codec : {"h264", "h265", "av1", "vp9"}) CHECK_NOTHROW(make_scene({{"video.codec", codec, ""}}));
  for (const char* effort : {"fastest", "fast", "medium", "slow", "slowest"}) {
    CHECK_NOTHROW(make_scene({{"video.effort", effort, ""}}));
  }
}

TEST_CASE("A scene of format 3 opens with every value") {
  const Fixtures fixtures;
  const auto [name, keys] =
      GENERATE(table<std::string, std::size_t>({{"format-3.toml", 9}, {"format-3-named.toml", 3}}));
  std::map<std::string, std::string> values;
  for (const Setting& setting : settings_of(fixtures.scene(name))) values[setting.key] = setting.value;
  const Settings typed = read_toml(fixtures.read(name), "the fixture");
  REQUIRE(typed.size() == keys);
  for (const Setting& setting : typed) CHECK(values[setting.key] == setting.value);
  CHECK(run(fixtures, "render --size 12x8 " + name).status == 0);
  for (const char* formula : {"mandelbrot", "burning-ship", "tricorn", "celtic", "buffalo"}) {
    CHECK_NOTHROW(make_scene({{"formula.name", formula, ""}}));
  }
}

TEST_CASE("A keyframe of format 3 opens with its stretch, which makes a scene of that format") {
  const Scene scene = Fixtures().scene("format-3-keyframes.toml");
  REQUIRE(scene.video.keyframes.size() == 1);
  CHECK((scene.video.keyframes[0].stretch == 12.5 && scene.video.keyframes[0].stretch_angle == -30));
  CHECK(scene_text(scene).starts_with("format = 3\n"));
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

// The number 1 is release 1.0.0's way, with the whole recipe in each file; 2 is that with its fingerprint.
TEST_CASE("Unfinished folders of frames and keyframes are finished") {
  const Fixtures fixtures;
  for (const std::string format : {"1", "2"}) {
    for (const auto& [folder, kept] : {std::pair{"-frames", "2}"}, {"-keyframes --zoomasm", "1}"}}) {
      const std::string command = "zoom video-1.toml --progress json --frames :3 -o video-" + format + folder;
      CAPTURE(command);
      check_refusal(run(fixtures, command + " --limit 60"), 2, "another scene");
      const Outcome outcome = run(fixtures, command);
      CHECK(outcome.status == 0);
      CHECK(has(outcome.err, std::string(R"("frames":3,"done":)") + kept));
    }
  }
}

TEST_CASE("Keyframes of release 1.0.0 are never mixed with ones that turn the other way") {
  const Fixtures fixtures;
  const auto second_keyframe = [&](const std::string& folder, const std::string& flags) {
    REQUIRE(run(fixtures, "zoom video-1.toml --zoomasm --frames 1:2 -o " + folder + flags).status == 0);
    REQUIRE(run_script(fixtures, "hadal recolor " + folder + "/00001_* -o ring.png").status == 0);
    return decode_png(fixtures.read("ring.png")).rgb;
  };
  const auto fresh = second_keyframe("fresh", "");
  CHECK((second_keyframe("video-1-keyframes", "") != fresh));
  CHECK((second_keyframe("video-1-keyframes", " --overwrite") == fresh));
}

TEST_CASE("The parts of an unfinished video file are taken up") {
  const Fixtures fixtures;
  const std::string name = GENERATE("video-1.mp4", "video-1.webm", "video-2.mp4", "video-3.mp4");
  const std::string command = "zoom video-1.toml --progress json -o " + name;
  check_refusal(run(fixtures, command + " --crf 30"), 2, "--overwrite");
  std::filesystem::remove(fixtures.path(name + ".parts/part_000004_000008.mp4"));
  CHECK(has(run(fixtures, command).err, R"("frames":8,"done":4})"));
  CHECK(run_script(fixtures, "ffprobe -v error -count_frames -show_entries stream=nb_read_frames -of csv=p=0 " + name)
            .out == "8\n");
  // Each part of H.264 names the encoder's settings, and some players take only the first part's headers.
  const std::string video = fixtures.read(name);
  CHECK(has(video, "cabac=1") != (has(video, "cabac=0") || name.ends_with(".webm")));
  CHECK(has(run(fixtures, command).err, R"("frames":8,"done":8})"));
}

TEST_CASE("Damage to what release 1.0.0 kept of a video costs only the damaged part") {
  const Fixtures fixtures;
  const std::string command = "zoom video-1.toml --progress json -o video-1.mp4";
  const std::string name = "video-1.mp4.parts/part_000000_000004.mp4";
  std::string part = fixtures.read(name);
  // The first frame's length, and the description of the codec.
  const auto [box, offset] = GENERATE(table<std::string, std::size_t>({{"mdat", 4}, {"stsd", 8}}));
  fixtures.write(name, part.replace(part.find(box) + offset, 4, "oops"));
  // These parts have no label, so only the user can say whose they are.
  fixtures.write("video-1.mp4.parts/recipe.toml", "");
  check_refusal(run(fixtures, command), 2, "delete it to keep the parts");
  std::filesystem::remove(fixtures.path("video-1.mp4.parts/recipe.toml"));
  const Outcome outcome = run(fixtures, command);
  CHECK(outcome.status == 0);
  CHECK(has(outcome.err, R"("frames":8,"done":4})"));
  CHECK(has(outcome.err, "part_000000_000004.mp4 is damaged"));
}

}  // namespace
}  // namespace hadal::detail::test
