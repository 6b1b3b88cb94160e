#include "engine/video/script.hpp"

#include <cmath>

#include "engine/scene/scene_text.hpp"
#include "engine/scene_formats/scene_file.hpp"
#include "hadal/errors.hpp"
#include "precision/big_float.hpp"
#include "tests/catch.hpp"

namespace hadal::detail::test {
namespace {

using Catch::Matchers::WithinAbs;

Scene read(const std::string& text) { return make_scene(read_scene_bytes(text, "dive.toml").settings); }

View view_in(const Script& script, std::int64_t frame) { return view_of(script, pose_at(script, frame)); }

// Where a point of the plane is in a frame, in picture heights from the middle.
Complex on_screen(const Script& script, std::int64_t frame, const Decimal& re, const Decimal& im) {
  const View view = view_in(script, frame);
  return {BigFloat((re - view.re) * view.zoom, 53).to_double() / 4,
          BigFloat((im - view.im) * view.zoom, 53).to_double() / 4};
}

}  // namespace

TEST_CASE("without a script a video eases from the whole set to the scene's view, beyond the range of doubles") {
  const Script script = make_script(read("[view]\nre = 0\nim = 1\nzoom = 3.7e5000\n[video]\nfps = 10\nseconds = 100"));
  REQUIRE(script.frames == 1000);
  CHECK(view_in(script, 999).zoom == Decimal(37, 4999));
  for (const auto& [re, im] : {std::pair{-200, 0}, {47, 35}, {-16, -112}, {-16, 112}}) {
    const Complex tip = on_screen(script, 0, Decimal(re, -2), Decimal(im, -2));
    CHECK((std::abs(tip.re) < 8.0 / 9 && std::abs(tip.im) < 0.5));
  }
  // Ramps of two seconds at half the speed leave 97.9 seconds' worth of the 99.9.
  const double cruise = (std::log2(3.7) + 5000 * std::log2(10.0) - pose_at(script, 0).depth) / 979;
  const auto step = [&](std::int64_t frame) {
    return depth_of(view_in(script, frame + 1).zoom) - depth_of(view_in(script, frame).zoom);
  };
  for (const std::int64_t frame : {20, 500, 978}) CHECK_THAT(step(frame), WithinAbs(cruise, 1e-8));
  for (const std::int64_t frame : {0, 998}) CHECK((step(frame) > 0 && step(frame) < cruise / 100));
}

TEST_CASE("a video's length follows from its rate") {
  const std::string scene = "[view]\nzoom = 1048576\n[video]\nstart_zoom = 1\n";
  CHECK(make_script(read(scene)).frames == 20 * 60);
  CHECK(make_script(read(scene + "doublings_per_second = 4\nfps = 25")).frames == 5 * 25);
  CHECK(make_script(read(scene + "doublings_per_second = 4\nseconds = 2")).frames == 2 * 60);
}

TEST_CASE("keyframes are met at their times, held, and written back") {
  const Scene scene = read(
      "[video]\nfps = 10\n[[keyframe]]\ntime = 0\nzoom = 2\n"
      "[[keyframe]]\ntime = 4\nzoom = 512\nrotation = 720\nease = 'none'\nhold = 1\n"
      "[[keyframe]]\ntime = 7\nzoom = 8\noffset = 0.5\nease = 'out'\nhold = 1");
  for (const Script& script : {make_script(scene), make_script(read(scene_text(scene)))}) {
    REQUIRE(script.frames == 80);
    CHECK(view_in(script, 0).zoom == Decimal(2));
    CHECK_THAT(pose_at(script, 10).depth, WithinAbs(3, 1e-12));
    CHECK(pose_at(script, 10).rotation == 180);
    for (const std::int64_t frame : {40, 45, 50})
      CHECK((view_in(script, frame).zoom == Decimal(512) && pose_at(script, frame).offset == 0));
    // The first second is at full speed, and the second at half of it on average.
    CHECK_THAT(pose_at(script, 60).depth, WithinAbs(5, 1e-12));
    CHECK((view_in(script, 70).zoom == Decimal(8) && pose_at(script, 79).offset == 0.5));
  }
}

TEST_CASE("a moving centre pans on screen at any depth") {
  const std::string near = "1." + std::string(999, '0');
  const std::string ending =
      GENERATE_COPY("im = " + near + "5", "im = " + near + "3\nzoom = 1e1030",
                    "im = " + near.substr(0, 995) + "2\nzoom = 1e993", "im = " + near.substr(0, 990) + "7");
  const Scene scene =
      read("[view]\nre = 0\nim = 1\n[[keyframe]]\ntime = 0\nzoom = 1e1000\n[[keyframe]]\ntime = 40\n" + ending);
  const Script script = make_script(scene);
  CHECK(view_in(script, 0).im == Decimal(1));
  CHECK(view_in(script, script.frames - 1).im == scene.video.keyframes[1].im);
  // What is in the middle of one frame is near the middle of the next, and its speed hardly changes.
  double last_speed = 0;
  double fastest = 0;
  double greatest_change = 0;
  for (std::int64_t frame = 0; frame + 1 < script.frames; ++frame) {
    const View view = view_in(script, frame);
    const double speed = abs(on_screen(script, frame + 1, view.re, view.im));
    fastest = std::max(fastest, speed);
    greatest_change = std::max(greatest_change, std::abs(speed - std::exchange(last_speed, speed)));
  }
  CHECK(fastest < 2 / script.fps);  // Two picture heights a second.
  CHECK(greatest_change < 0.001);
}

TEST_CASE("the camera zooms out for a pan that would be too fast") {
  const auto rises = [](const std::string& way) {
    return make_script(read("[[keyframe]]\ntime = 0\nre = 0\nzoom = 100\n[[keyframe]]\ntime = 20\nre = 1\n" + way))
               .stops.size() == 3;
  };
  // The places are 25 picture heights apart.
  CHECK_FALSE(rises(""));
  CHECK(rises("[video]\nseconds = 2"));
  CHECK(rises("zoom = 1e100"));
}

TEST_CASE("a bad script is refused with its cause") {
  const auto [text, cause] = GENERATE(table<std::string, std::string>({
      {"[[keyframe]]\ntime = 3\nhold = 2\n[[keyframe]]\ntime = 4",
       "dive.toml:4: this keyframe's time must be later than 5 s"},
      {"[[keyframe]]\ntime = 0", "no length"},
      {"[keyframe]\ntime = 1", "double brackets"},
      {"[[keyframe]]\nzom = 1", "did you mean \"zoom\" in [keyframe]"},
      {"[video]\nseconds = 1e6", "limit of 10000000"},
  }));
  std::string message;
  try {
    make_script(read(text));
  } catch (const InputError& error) {
    message = error.what();
  }
  INFO(message);
  CHECK(message.find(cause) != std::string::npos);
}

TEST_CASE("a zoom is shown to three digits") {
  CHECK(short_zoom(10) == "1.02e3");
  CHECK(short_zoom(std::log2(9.9996)) == "1.00e1");
  CHECK(short_zoom(-1) == "5.00e-1");
}

}  // namespace hadal::detail::test
