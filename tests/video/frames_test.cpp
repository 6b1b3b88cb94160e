#include <cmath>
#include <complex>
#include <numbers>
#include <random>
#include <set>

#include "engine/image_files/exr_reader.hpp"
#include "engine/job/piece_scheduler.hpp"
#include "engine/scene_formats/scene_file.hpp"
#include "engine/video/frame_renderer.hpp"
#include "engine/video/video_plan.hpp"
#include "engine/video_output/zoomasm.hpp"
#include "tests/catch.hpp"
#include "tests/files.hpp"
#include "tests/video/plain_escape.hpp"

namespace hadal::detail::test {
namespace {

// A spiral whose way passes from floats through doubles to perturbation.
constexpr const char* spiral =
    "[view]\nre = -0.77568376800905379746948350393474\nim = 0.13646736829469012473327440961784\n";

VideoPlan video_of(const std::string& text, const Settings& overrides = {}) {
  const Scene scene = make_scene(read_scene_bytes(text, "dive.toml").settings, overrides);
  return plan_video(scene, make_zoom_path(scene), {});
}

struct Difference {
  double squares = 0;
  double sum = 0;
  double values = 0;
};

// For the pixels at each octave of the radius from the middle.
std::map<int, Difference> differences(const Image& a, const Image& b) {
  std::map<int, Difference> by_octave;
  const std::uint8_t* of_a = a.rgb.data();
  const std::uint8_t* of_b = b.rgb.data();
  for (int y = 0; y < a.height; ++y) {
    for (int x = 0; x < a.width; ++x) {
      Difference& all =
          by_octave[std::max(std::ilogb(std::hypot(x + 0.5 - a.width / 2.0, y + 0.5 - a.height / 2.0) + 1), 2)];
      for (int channel = 0; channel < 3; ++channel) {
        const double step = *of_a++ - *of_b++;
        all = {all.squares + step * step, all.sum + step, all.values + 1};
      }
    }
  }
  return by_octave;
}

double squared_error(const Image& a, const Image& b) {
  double squares = 0;
  for (const auto& [octave, difference] : differences(a, b)) squares += difference.squares;
  return squares;
}

}  // namespace

TEST_CASE("a reprojected frame is nearer to 16 samples than one sample is, out from its very middle") {
  const std::string more =
      GENERATE(as<std::string>(), "[image]\nwidth = 256\nheight = 144\n",
               "flip = true\nrotation = 30\n[image]\nwidth = 101\nheight = 155\n[color]\nsource = 'distance'\n");
  const std::string text =
      spiral + more +
      "[video]\nfps = 1\n[[keyframe]]\ntime = 6\nzoom = 1e16\nrotation = 200\noffset = 0.3\nease = 'none'";
  const VideoPlan video = video_of(text);
  const VideoPlan fine = video_of(text, {{"image.samples", "16", "--samples"}});
  FrameRenderer renderer(video, false);
  for (std::int64_t frame = 0; frame < video.path.script.frames; ++frame) {
    INFO(more << "frame " << frame);
    const Image truth = FrameRenderer(fine, true).frame(frame, {});
    const Image reprojected = renderer.frame(frame, {});
    const Image single = FrameRenderer(video, true).frame(frame, {});
    CHECK(squared_error(reprojected, truth) <= squared_error(single, truth));
    CHECK(differences(reprojected, truth)[2].squares <= differences(single, truth)[2].squares);
    // A ring would shift the mean of an octave. One step of 255 cannot be seen.
    for (const auto& [octave, difference] : differences(reprojected, truth)) {
      CHECK(std::abs(difference.sum) < difference.values + 3 * std::sqrt(difference.squares));
    }
  }
  CHECK(renderer.stats().reprojected_frames == video.path.script.frames);
}

TEST_CASE("a frame shows its view") {
  const bool exact = GENERATE(false, true);
  const bool flip = GENERATE(false, true);
  const VideoPlan video =
      video_of(std::string("[view]\nre = -0.5\nim = 0.3\nrotation = 20\nflip = ") + (flip ? "true" : "false") +
               "\n[iteration]\nlimit = 12\n[image]\nwidth = 120\nheight = 80\n"
               "[color]\nsource = 'plain'\npalette = ['#ffffff']\n"
               "[video]\nfps = 1\n[[keyframe]]\ntime = 2\nzoom = 1.7\nrotation = 75");
  const Image image = FrameRenderer(video, exact).frame(1, {});
  const auto escapes = [&](double x, double y) {
    const std::complex<double> c = std::complex(-0.5, 0.3) + std::complex(x - 60, flip ? y - 40 : 40 - y) *
                                                                 std::polar(4 / 1.7 / 80, 75 * std::numbers::pi / 180);
    std::complex<double> z;
    for (int n = 0; n < 12 && std::abs(z) <= 256; ++n) z = z * z + c;
    return std::abs(z) > 256;
  };
  int wrong = 0;
  const std::uint8_t* pixel = image.rgb.data();
  for (int y = 0; y < 80; ++y) {
    for (int x = 0; x < 120; ++x, pixel += 3) {
      // A blend of the two is right only where the edge passes through the pixel. Half the light is 188.
      const bool white = *pixel >= 188;
      const bool on_edge = std::set{escapes(x, y), escapes(x + 1, y), escapes(x, y + 1), escapes(x + 1, y + 1),
                                    escapes(x + 0.5, y + 0.5)}
                               .size() > 1;
      if (white != escapes(x + 0.5, y + 0.5) && (exact || !on_edge)) ++wrong;
    }
  }
  CHECK(wrong == 0);
}

TEST_CASE("a doubling costs at most 3.5 frames of points, however many frames it has and whatever the palette does") {
  const VideoPlan video = video_of(std::string(spiral) +
                                   "[image]\nwidth = 96\nheight = 54\n[video]\nstart_zoom = 1\n"
                                   "[[keyframe]]\ntime = 3\nzoom = 1073741824\noffset = 1");
  FrameRenderer renderer(video, false);
  for (std::int64_t frame = 0; frame < video.path.script.frames; ++frame) renderer.frame(frame, {});
  CHECK(renderer.stats().map_points <= 3.5 * 30 * 96 * 54);
  CHECK(renderer.stats().exact_frames == 0);
}

TEST_CASE("four texels mix by the bilinear formula") {
  std::mt19937 random(5);
  for (int trial = 0; trial < 2000; ++trial) {
    std::array<Texel, 4> corners{};
    for (Texel& corner : corners) {
      for (std::int16_t& channel : corner.channels)
        channel = static_cast<std::int16_t>(random() % 3 == 0 ? INT16_MAX : random() >> 17);
    }
    const int across = trial % Texel::whole_weight;
    const int down = static_cast<int>(random() % Texel::whole_weight);
    const Texel mixed = mix(&corners[0], &corners[2], across, down);
    for (std::size_t c = 0; c < 3; ++c) {
      const auto row = [&](std::size_t left) {
        return std::lerp(corners[left].channels[c], corners[left + 1].channels[c], 1.0 * across / Texel::whole_weight);
      };
      REQUIRE(std::abs(mixed.channels[c] - std::lerp(row(0), row(2), 1.0 * down / Texel::whole_weight)) <= 0.5);
    }
  }
}

TEST_CASE("a pan over a minibrot has the limit that the minibrot needs") {
  const std::string pan = R"(
image = {width = 96, height = 54}
video.fps = 2
keyframe = [{time = 0, re = "-0.7436438870371641339", im = "0.1318259042053122928", zoom = "2.28e15"},
            {time = 5, re = "-0.7436438870371536076", ease = "none"}])";
  const auto black_pixels = [](const VideoPlan& video, std::int64_t frame) {
    const Image image = FrameRenderer(video, true).frame(frame, {});
    int black = 0;
    for (std::size_t i = 0; i < image.rgb.size(); i += 3)
      black += image.rgb[i] + image.rgb[i + 1] + image.rgb[i + 2] == 0;
    return black;
  };
  const VideoPlan automatic = video_of(pan);
  const VideoPlan ample = video_of(pan, {{"iteration.limit", "1e8", ""}});
  REQUIRE(black_pixels(ample, 4) > 200);
  for (const std::int64_t frame : {3, 4, 5, 6}) CHECK(black_pixels(automatic, frame) <= black_pixels(ample, frame) + 3);
}

TEST_CASE("the limit and the colours are smooth functions of the depth") {
  const VideoPlan video = video_of(std::string(spiral) + "zoom = 1e20\n[image]\nwidth = 64\nheight = 36");
  for (int step = 0; step < 660; ++step) {
    const auto limit = static_cast<double>(video.survey.limit(0, step / 10.0));
    const auto next = static_cast<double>(video.survey.limit(0, (step + 1) / 10.0));
    CHECK((next >= limit && next < 1.1 * limit));
  }

  // 100 points an octave, where an octave adds 2 iterations, and then 2000.
  std::vector<double> counts;
  counts.reserve(4000);
  for (int i = 0; i < 4000; ++i) counts.push_back(i < 2000 ? 5000 + i * 0.02 : 5040 + (i - 2000) * 20.0);
  std::vector<double> turns(counts.size());
  std::vector<float> rates(counts.size());
  SortedRuns runs(Job{});
  runs.add(counts, 0);
  DiveCurve(dive_knots(runs, 100)).place(counts, turns, rates);
  CHECK(std::is_sorted(turns.begin(), turns.end()));
  CHECK_THAT(turns[1500] - turns[500], Catch::Matchers::WithinRel(turns[3600] - turns[2600], 1e-6));
  CHECK_THAT(double{rates[1000]} / rates[3000], Catch::Matchers::WithinRel(1000, 1e-4));
}

TEST_CASE("zoomasm's keyframes hold the points, counts and distances of Kalles Fraktaler's layout") {
  const VideoPlan video =
      video_of("[view]\nre = 0\nim = 1\nzoom = 100\nrotation = 40\nflip = true\n[image]\nwidth = 64\nheight = 36");
  const Folder folder;
  const std::string name = zoomasm_name(video.path, 3);
  REQUIRE(name.starts_with("00003_"));
  CHECK_THAT(std::stod(zoomasm_name(video.path, 2).substr(6)),
             Catch::Matchers::WithinRel(2 * std::stod(name.substr(6)), 1e-8));
  folder.write(name, zoomasm_keyframe(video, 3, {}, {}));
  const ExrReader reader(folder.path(name));
  const int width = reader.header().width;
  const int height = reader.header().height;
  const ExrChannels channels = reader.read(0, height);
  const double zoom = std::stod(name.substr(6));
  for (const auto& [x, y] : {std::pair{0, 0}, {width / 3, 5}, {width - 7, height - 1}}) {
    const double shrink = std::exp2(-static_cast<double>(y) / height);
    const std::complex<double> c =
        std::complex(0.0, 1.0) +
        std::polar(2 / zoom * std::hypot(width, height) / height * shrink, 2 * std::numbers::pi * x / width);
    const PlainEscape expected = plain_escape(c);
    const auto at = static_cast<std::size_t>(std::int64_t{y} * width + x);
    const auto value = [&](const char* channel) {
      return double{std::get<std::vector<float>>(channels.at(channel))[at]};
    };
    CHECK(std::get<std::vector<std::uint32_t>>(channels.at("N"))[at] == expected.count + 1024);
    const std::complex<double> distance = std::conj(expected.distance / (4 / zoom / height * shrink));
    CHECK(std::abs(std::complex(value("DEX"), value("DEY")) - distance) < 1e-3 * std::abs(distance));
  }
}

TEST_CASE("ranks of unequal speed get each piece once, in few stretches, and end together") {
  constexpr std::int64_t count = 1000;
  constexpr double start = 10;
  std::vector<std::int64_t> pieces(count);
  std::iota(pieces.begin(), pieces.end(), 0);
  PieceScheduler scheduler(pieces, 3,
                           {[](std::int64_t /*piece*/) { return 1.0; }, [](std::int64_t /*piece*/) { return start; }});
  const std::array<double, 3> slowness{1, 2, 4};
  std::array<std::int64_t, 3> last{-2, -2, -2};
  std::set<std::pair<double, std::size_t>> free_at{{0, 0}, {0, 1}, {0, 2}};
  std::vector<std::int64_t> dealt;
  double end = 0;
  while (!free_at.empty()) {
    const auto [time, rank] = free_at.extract(free_at.begin()).value();
    end = time;
    const std::optional<std::int64_t> piece = scheduler.next(static_cast<int>(rank));
    if (!piece) continue;
    dealt.push_back(*piece);
    free_at.emplace(time + slowness[rank] * (std::exchange(last[rank], *piece) == *piece - 1 ? 1 : 1 + start), rank);
  }
  std::sort(dealt.begin(), dealt.end());
  CHECK(dealt == pieces);
  CHECK(end < 1.15 * count / 1.75);
}

}  // namespace hadal::detail::test
