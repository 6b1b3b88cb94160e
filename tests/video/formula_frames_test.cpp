#include <cmath>
#include <complex>
#include <functional>
#include <numbers>

#include "engine/image_files/exr_reader.hpp"
#include "engine/video_output/zoomasm.hpp"
#include "precision/big_float.hpp"
#include "tests/catch.hpp"
#include "tests/files.hpp"
#include "tests/video/frames.hpp"

namespace hadal::detail::test {
namespace {

using PlainPoint = std::complex<double>;

// A formula as a scene writes it, and by its definition.
struct PlainFormula {
  std::string keys;
  std::function<PlainPoint(PlainPoint z, int n)> step;
  std::optional<PlainPoint> julia{};

  // Zero if the point does not escape.
  [[nodiscard]] int count(PlainPoint point, int limit) const {
    PlainPoint z = julia ? point : 0;
    for (int n = 0; n < limit; ++n) {
      z = step(z, n) + julia.value_or(point);
      if (std::abs(z) > 256) return n + 1;
    }
    return 0;
  }
};

PlainPoint folded(PlainPoint z) { return {std::abs(z.real()), std::abs(z.imag())}; }

std::vector<PlainFormula> plain_formulas() {
  const auto square = [](PlainPoint z, int /*n*/) { return z * z; };
  const auto ship = [](PlainPoint z, int /*n*/) { return folded(z) * folded(z); };
  return {{"[formula]\nname = 'burning-ship'\n", ship},
          {"[formula]\nname = 'mandelbrot'\n", square},
          {"[formula]\nname = 'tricorn'\npower = 3\n", [](PlainPoint z, int /*n*/) { return std::conj(z * z * z); }},
          {"[formula]\nsteps = ['^3', 'abs_re abs_im ^2']\n",
           [ship](PlainPoint z, int n) { return n % 2 == 0 ? z * z * z : ship(z, n); }},
          {"[formula]\njulia_re = -0.8\njulia_im = 0.156\n", square, PlainPoint(-0.8, 0.156)}};
}

PlainPoint turned_point(PlainPoint point, double degrees) {
  return point * std::polar(1.0, degrees * std::numbers::pi / 180);
}

PlainPoint stretched_point(PlainPoint point, double factor, double degrees) {
  const PlainPoint along = turned_point(point, -degrees);
  return turned_point({along.real() * factor, along.imag() / factor}, degrees);
}

}  // namespace

TEST_CASE("a frame of any formula shows its stretched view") {
  const PlainFormula formula = GENERATE(from_range(plain_formulas()));
  const bool exact = GENERATE(false, true);
  const bool flip = GENERATE(false, true);
  const VideoPlan video = video_of(
      formula.keys + "[view]\nre = -0.4\nim = -0.2\nrotation = 20\nflip = " + (flip ? "true" : "false") +
      "\n[iteration]\nlimit = 7\n[image]\nwidth = 120\nheight = 80\n"
      "[color]\nsource = 'plain'\npalette = ['#ffffff']\n[video]\nfps = 10\n[[keyframe]]\ntime = 0\nzoom = 1\n"
      "[[keyframe]]\ntime = 2\nzoom = 2\nrotation = 80\nstretch = 2\nstretch_angle = 35\nease = 'none'\nhold = 1");
  FrameRenderer renderer(video, {.exact = exact});
  for (const std::int64_t frame : {11, 25}) {
    const double share = std::min(static_cast<double>(frame) / 20, 1.0);
    const auto escapes = [&](double x, double y) {
      const PlainPoint turned = turned_point({x - 60, flip ? y - 40 : 40 - y}, 20 + 60 * share);
      const PlainPoint offset = stretched_point(turned, std::exp2(share), 35 + 80) * (4 / std::exp2(share) / 80);
      return formula.count(PlainPoint(-0.4, -0.2) + offset, 7) > 0;
    };
    const Frame image = renderer.frame(frame, {});
    int wrong = 0;
    int inside = 0;
    const std::uint8_t* pixel = image.bytes.data();
    for (int y = 0; y < 80; ++y) {
      for (int x = 0; x < 120; ++x, pixel += 3) {
        // A blend of the two is right only where the edge passes through the pixel. Half the light is 188.
        const bool white = escapes(x + 0.5, y + 0.5);
        bool on_edge = false;
        for (const double down : {0.0, 0.5, 1.0}) {
          for (const double across : {0.0, 0.5, 1.0}) on_edge = on_edge || escapes(x + across, y + down) != white;
        }
        if ((*pixel >= 188) != white && (exact || !on_edge)) ++wrong;
        if (!white) ++inside;
      }
    }
    CAPTURE(formula.keys, exact, flip, frame);
    CHECK(wrong == 0);
    CHECK(inside > 500);
  }
  CHECK(renderer.stats().reprojected_frames == (exact ? 0 : 2));
}

TEST_CASE("a video of any formula starts with its whole set in sight") {
  const PlainFormula formula = GENERATE(from_range(plain_formulas()));
  const Scene scene =
      make_scene(read_scene_bytes(formula.keys + "[view]\nre = 0.3\nim = -0.4\nzoom = 1e6\nrotation = 25\nstretch = 30",
                                  "dive.toml")
                     .settings);
  const Script script = make_script(scene);
  const View first = view_of(script, pose_at(script, 0));
  REQUIRE(first.stretch == 1);
  double reach = 0;  // In halves of the picture.
  for (int row = -200; row <= 200; ++row) {
    for (int column = -200; column <= 200; ++column) {
      const PlainPoint point(column / 80.0, row / 80.0);
      if (formula.count(point, 30) > 0) continue;
      const PlainPoint seen =
          turned_point(point - PlainPoint(0.3, -0.4), -25) * BigFloat(first.zoom, 53).to_double() / 2.0;
      reach = std::max({reach, std::abs(seen.real()) * 9 / 16, std::abs(seen.imag())});
    }
  }
  CAPTURE(formula.keys, reach);
  CHECK((reach < 1 && reach > 0.5));
}

TEST_CASE("a deep frame of a Julia set or a hybrid is nearer to 16 samples than one sample is") {
  const std::string keys =
      GENERATE(as<std::string>(), "[formula]\njulia_re = 0\njulia_im = 1\n[view]\nre = 0\nim = 0\nzoom = 1e60\n",
               "[formula]\nsteps = ['^2', 'abs_re ^2']\n[view]\nre = 0\nim = 1\nzoom = 1e40\nstretch = 2\n");
  const std::string text =
      keys + "[iteration]\nlimit = 2000\n[image]\nwidth = 96\nheight = 54\n[video]\nfps = 1\nseconds = 6";
  const VideoPlan video = video_of(text);
  const VideoPlan fine = video_of(text, {{"image.samples", "16", "--samples"}});
  const Frame truth = FrameRenderer(fine, {.exact = true}).frame(5, {});
  FrameRenderer renderer(video, {});
  CAPTURE(keys);
  CHECK(squared_error(renderer.frame(5, {}), truth) <
        squared_error(FrameRenderer(video, {.exact = true}).frame(5, {}), truth));
  CHECK(renderer.stats().reprojected_frames == 1);
}

TEST_CASE("zoomasm's keyframes of any formula hold the counts of a stretch that stands still") {
  const PlainFormula formula = GENERATE(from_range(plain_formulas()));
  const VideoPlan video = video_of(
      formula.keys +
      "[view]\nre = 0.3\nim = 0.5\nrotation = 40\n[iteration]\nlimit = 1000\n[image]\nwidth = 64\nheight = 36\n"
      "[[keyframe]]\ntime = 0\nstretch = 3\nstretch_angle = 25\n[[keyframe]]\nzoom = 2");
  const Folder folder;
  const std::string name = zoomasm_name(video.path, 4);
  folder.write(name, zoomasm_keyframe(video, 4, {}, {}));
  const ExrReader reader(folder.path(name));
  const int width = reader.header().width;
  const int height = reader.header().height;
  const auto counts = std::get<std::vector<std::uint32_t>>(reader.read(0, height).at("N"));
  const double radius = 2 / std::stod(name.substr(6)) * std::hypot(width, height) / height;
  int compared = 0;
  for (int x = 0; x < width; x += 5) {
    const PlainPoint offset = stretched_point(turned_point(radius, -360.0 * x / width), 3, 25 + 40);
    // Early escapes do not depend on a thousandth of a pixel.
    const int count = formula.count(PlainPoint(0.3, 0.5) + offset, 8);
    if (count == 0) continue;
    CHECK(counts[static_cast<std::size_t>(x)] == static_cast<std::uint32_t>(count + 1024));
    ++compared;
  }
  CHECK(compared > 10);
}

}  // namespace hadal::detail::test
