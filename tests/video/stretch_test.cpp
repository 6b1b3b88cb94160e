#include <cmath>
#include <complex>
#include <numbers>

#include "engine/scene/scene_text.hpp"
#include "engine/video/map_schedule.hpp"
#include "precision/big_float.hpp"
#include "tests/catch.hpp"
#include "tests/video/frames.hpp"
#include "tests/video/tour.hpp"

namespace hadal::detail::test {
namespace {

Scene scene_from(const std::string& text) { return make_scene(read_scene_bytes(text, "dive.toml").settings); }

View view_of_frame(const Script& script, std::int64_t frame) { return view_of(script, pose_at(script, frame)); }

std::complex<double> unit_at(double degrees) { return std::polar(1.0, degrees * std::numbers::pi / 180); }

// ln(stretch) e^(2 i angle), with the angle in the plane.
std::complex<double> logarithm_in_plane(const View& view) {
  return std::log(view.stretch) * unit_at(2 * (view.stretch_angle + view.rotation));
}

// Where a point lies in a view, in heights of the picture from its middle.
std::complex<double> seen_in(const View& view, const Decimal& re, const Decimal& im) {
  const std::complex way(BigFloat((re - view.re) * view.zoom, 53).to_double() / 4,
                         BigFloat((im - view.im) * view.zoom, 53).to_double() / 4);
  const std::complex along = way * unit_at(-view.rotation - view.stretch_angle);
  return std::complex(along.real() / view.stretch, along.imag() * view.stretch) * unit_at(view.stretch_angle);
}

}  // namespace

TEST_CASE("a dive eases from no stretch into the scene's view") {
  const VideoPlan video = video_of(std::string(spiral) +
                                   "zoom = 1e9\nrotation = 10\nstretch = 300\nstretch_angle = 33.3\n"
                                   "[image]\nwidth = 32\nheight = 18\n[video]\nfps = 10");
  const Script& script = video.path.script;
  CHECK(view_of_frame(script, 0).stretch == 1);
  const View last = view_of_frame(script, script.frames - 1);
  CHECK((last.stretch == 300 && last.stretch_angle == 33.3 && last.rotation == 10 && last.zoom == Decimal(1, 9)));
  double rate = 0;
  for (std::int64_t frame = 1; frame < script.frames; ++frame) {
    const View view = view_of_frame(script, frame);
    const double next_rate = std::log2(view.stretch / view_of_frame(script, frame - 1).stretch);
    CHECK((next_rate >= 0 && std::abs(next_rate - rate) < 0.02));
    CHECK((view.stretch == 1 || view.stretch_angle == 33.3));
    rate = next_rate;
  }
}

// The ship's dive passes an unsqueezed copy at a zoom of 50, and by 3e7 shows only the squeezed shapes about its goal.
TEST_CASE("a dive's stretch comes where the formula squeezes the picture, and otherwise last") {
  const std::string text = Folder().read(source_path("scenes/video/ship.toml"));
  const auto easing_of = [&](const char* formula) {
    const Settings flags{{"formula.name", formula, ""}, {"image.width", "32", ""}, {"image.height", "18", ""}};
    return video_of(text, flags).path.script.easing;
  };
  const StretchEasing ship = easing_of("burning-ship");
  CHECK(ship.at(std::log2(50)).factor < 1.5);
  CHECK(ship.at(std::log2(3e7)).factor > 0.9 * ship.full.factor);
  CHECK(easing_of("mandelbrot").at(std::log2(1e5)).factor == 1);
}

TEST_CASE("keyframes change the logarithm of the stretch steadily, and a turn leaves it fixed in the plane") {
  const Scene scene = scene_from(
      "[view]\nrotation = 10\n[video]\nfps = 2\n[[keyframe]]\ntime = 0\nstretch = 9\nstretch_angle = 20\n"
      "[[keyframe]]\ntime = 2\nrotation = 80\nease = 'none'\n"
      "[[keyframe]]\ntime = 4\nstretch_angle = 40\nease = 'none'\n"
      "[[keyframe]]\ntime = 6\nstretch = 4\nstretch_angle = -5\nease = 'none'\nhold = 1");
  REQUIRE(scene_text(scene).starts_with("format = 3\n"));
  const Script script = make_script(scene_from(scene_text(scene)));
  const std::complex first = std::log(9.0) * unit_at(60);
  const std::complex last = std::log(4.0) * unit_at(150);
  // The third keyframe stretches across the first, so the way to it passes through no stretch.
  for (const auto& [frame, expected] : std::vector<std::pair<int, std::complex<double>>>{{0, first},
                                                                                         {2, first},
                                                                                         {4, first},
                                                                                         {5, first / 2.0},
                                                                                         {6, 0},
                                                                                         {8, -first},
                                                                                         {10, (last - first) / 2.0},
                                                                                         {13, last}}) {
    CAPTURE(frame);
    CHECK(std::abs(logarithm_in_plane(view_of_frame(script, frame)) - expected) < 1e-12);
  }
}

TEST_CASE("a pan is straight on the screen while the stretch changes") {
  const Script script = make_script(
      scene_from("[view]\nre = 0\nim = 1\nrotation = 15\n[[keyframe]]\ntime = 0\nzoom = 1e40\nstretch = 50\n"
                 "[[keyframe]]\ntime = 3\nre = 1e-41\nzoom = 1e41\nstretch = 3000\nstretch_angle = 2"));
  const auto goal_in = [&](std::int64_t frame) {
    return seen_in(view_of_frame(script, frame), Decimal(1, -41), Decimal(1));
  };
  CHECK_THAT(heights_apart(script, 0), Catch::Matchers::WithinRel(std::abs(goal_in(0)), 1e-9));
  for (std::int64_t frame = 1; frame < script.frames; ++frame) {
    CHECK(std::abs(goal_in(frame) - goal_in(0) * pose_at(script, frame).off_centre) < 1e-6);
  }
}

TEST_CASE("a frame whose stretch changes comes from maps, and is nearer to 16 samples than one sample is") {
  const std::string more = GENERATE(as<std::string>(), "[image]\nwidth = 128\nheight = 72\n[video]\n",
                                    "flip = true\nrotation = 30\n[image]\nwidth = 71\nheight = 98\n[video]\n",
                                    "[image]\nwidth = 128\nheight = 72\n[video]\nshutter = 360\n");
  const std::string text =
      spiral + more +
      "fps = 8\n[[keyframe]]\ntime = 0\nzoom = 1e15\nstretch = 1.5\n[[keyframe]]\ntime = 3\nzoom = 3e15\n"
      "rotation = 50\nstretch = 2\nstretch_angle = 20\nease = 'none'\nhold = 0.5";
  const VideoPlan video = video_of(text);
  const VideoPlan fine = video_of(text, {{"image.samples", "16", "--samples"}});
  const VideoPlan sharp = video_of(text, {{"video.shutter", "0", "--shutter"}});
  FrameRenderer renderer(video, {});
  for (std::int64_t frame = 0; frame < video.path.script.frames; ++frame) {
    INFO(more << "frame " << frame);
    const Frame found = renderer.frame(frame, {});
    if (frame % 3 != 0) continue;
    CHECK((found.bytes == FrameRenderer(video, {}).frame(frame, {}).bytes));
    const Frame truth = FrameRenderer(fine, {.exact = true}).frame(frame, {});
    CHECK(squared_error(found, truth) <
          squared_error(FrameRenderer(sharp, {.exact = true}).frame(frame, {}), truth) / 2);
  }
  CHECK(renderer.stats().exact_frames <= 4);
}

TEST_CASE("no frame reads a map of a stretch that is far from its own") {
  const std::string seconds = GENERATE("0.2", "3", "60");
  const Script script = make_script(
      scene_from("[video]\nshutter = 360\nseconds = " + seconds +
                 "\n[[keyframe]]\ntime = 1\nstretch = 1000\n[[keyframe]]\ntime = 2\nstretch_angle = 0.001\nhold = 1\n"
                 "[[keyframe]]\ntime = 4\nstretch = 1\nease = 'none'"));
  const MapSchedule schedule(script, {});
  for (std::int64_t frame = 0; frame < script.frames; ++frame) {
    double weights = 0;
    double greatest = 0;
    const std::vector<MapReading> readings = schedule.readings(frame);
    for (const MapReading& reading : readings) {
      weights += reading.weight;
      for (const double degrees : {0, 45, 90, 135}) {
        const double gain = abs(Restretch(reading.pose.stretch, reading.stretch)(turned_by(degrees)));
        greatest = std::max(greatest, std::abs(std::log2(gain)));
      }
    }
    REQUIRE((greatest <= MapSchedule::most_doublings && (readings.empty() || std::abs(weights - 1) < 1e-12)));
  }
}

TEST_CASE("three ranks ease into a stretch as one process does", "[mpi]") {
  const Tour studio;
  studio.write("tour.toml", studio.read(source_path("scenes/video/ship.toml")));
  const std::string flags = "--size 48x28 --samples 1 --fps 12 --frames 40:70 ";
  studio.zoom(flags + "-o one");
  studio.zoom(flags + "--threads 1 -o three", three_ranks());
  CHECK((studio.files("one") == studio.files("three")));
}

TEST_CASE("zoomasm's keyframes are refused if the stretch changes") {
  const Tour folder;
  const Outcome outcome = run(folder, "zoom --zoom 100 --stretch 3 --zoomasm -o rings");
  CHECK(outcome.status == 2);
  CHECK_THAT(outcome.err, Catch::Matchers::StartsWith("hadal: --zoomasm: it needs one stretch"));
}

}  // namespace hadal::detail::test
