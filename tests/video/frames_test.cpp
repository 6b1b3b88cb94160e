#include <cmath>
#include <complex>
#include <numbers>
#include <set>

#include "engine/image_files/exr_reader.hpp"
#include "engine/job/piece_scheduler.hpp"
#include "engine/video/visible_radius.hpp"
#include "engine/video_output/zoomasm.hpp"
#include "tests/catch.hpp"
#include "tests/files.hpp"
#include "tests/video/frames.hpp"
#include "tests/video/plain_escape.hpp"

namespace hadal::detail::test {

TEST_CASE("a reprojected frame is nearer to 16 samples than one sample is, out from its very middle") {
  const std::string more =
      GENERATE(as<std::string>(), "[image]\nwidth = 256\nheight = 144\n",
               "flip = true\nrotation = 30\n[image]\nwidth = 101\nheight = 155\n[color]\nsource = 'distance'\n");
  const std::string text =
      spiral + more +
      "[video]\nfps = 1\n[[keyframe]]\ntime = 6\nzoom = 1e16\nrotation = 200\noffset = 0.3\nease = 'none'";
  const VideoPlan video = video_of(text);
  const VideoPlan fine = video_of(text, {{"image.samples", "16", "--samples"}});
  FrameRenderer renderer(video, {});
  for (std::int64_t frame = 0; frame < video.path.script.frames; ++frame) {
    INFO(more << "frame " << frame);
    const Frame truth = FrameRenderer(fine, {.exact = true}).frame(frame, {});
    const Frame reprojected = renderer.frame(frame, {});
    const Frame single = FrameRenderer(video, {.exact = true}).frame(frame, {});
    CHECK(squared_error(reprojected, truth) <= squared_error(single, truth));
    CHECK(differences(reprojected, truth)[2].squares <= differences(single, truth)[2].squares);
    // A ring would shift the mean of an octave. One step of 255 cannot be seen.
    for (const auto& [octave, difference] : differences(reprojected, truth)) {
      CHECK(std::abs(difference.sum) < difference.values + 3 * std::sqrt(difference.squares));
    }
  }
  CHECK(renderer.stats().reprojected_frames == video.path.script.frames);
}

TEST_CASE("a frame of any shape does not depend on those that were made before it") {
  const auto [width, height] =
      GENERATE(table<std::string, std::string>({{"1", "1"}, {"2", "4"}, {"9", "7"}, {"200", "3"}, {"12", "90"}}));
  const VideoPlan video = video_of(
      std::string(spiral) +
          "[video]\nfps = 3\n[[keyframe]]\ntime = 4\nzoom = 1e4\nrotation = 400\n[[keyframe]]\ntime = 6\nzoom = 90",
      {{"image.width", width, ""}, {"image.height", height, ""}, {"video.shutter", GENERATE("0", "360"), ""}});
  FrameRenderer renderer(video, {});
  for (std::int64_t frame = 0; frame < video.path.script.frames; ++frame) {
    REQUIRE(renderer.frame(frame, {}).bytes == FrameRenderer(video, {}).frame(frame, {}).bytes);
  }
}

TEST_CASE("a frame shows its view") {
  const bool exact = GENERATE(false, true);
  const bool flip = GENERATE(false, true);
  const VideoPlan video =
      video_of(std::string("[view]\nre = -0.5\nim = 0.3\nrotation = 20\nflip = ") + (flip ? "true" : "false") +
               "\n[iteration]\nlimit = 12\n[image]\nwidth = 120\nheight = 80\n"
               "[color]\nsource = 'plain'\npalette = ['#ffffff']\n"
               "[video]\nfps = 1\n[[keyframe]]\ntime = 2\nzoom = 1.7\nrotation = 75");
  const Frame image = FrameRenderer(video, {.exact = exact}).frame(1, {});
  const auto escapes = [&](double x, double y) {
    const std::complex<double> c = std::complex(-0.5, 0.3) + std::complex(x - 60, flip ? y - 40 : 40 - y) *
                                                                 std::polar(4 / 1.7 / 80, 75 * std::numbers::pi / 180);
    std::complex<double> z;
    for (int n = 0; n < 12 && std::abs(z) <= 256; ++n) z = z * z + c;
    return std::abs(z) > 256;
  };
  int wrong = 0;
  const std::uint8_t* pixel = image.bytes.data();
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

TEST_CASE("a doubling costs at most two frames of points, however many frames it has and whatever the palette does") {
  const VideoPlan video = video_of(std::string(spiral) +
                                   "[image]\nwidth = 96\nheight = 54\n[video]\nstart_zoom = 1\n"
                                   "[[keyframe]]\ntime = 3\nzoom = 1073741824\noffset = 1");
  FrameRenderer renderer(video, {});
  for (std::int64_t frame = 0; frame < video.path.script.frames; ++frame) renderer.frame(frame, {});
  CHECK(renderer.stats().map_points <= 2 * 30 * 96 * 54);
  CHECK(renderer.stats().exact_frames == 0);
}

TEST_CASE("more samples bring a reprojected frame nearer to the exact one") {
  const std::string text = std::string(spiral) + "zoom = 1e9\n[image]\nwidth = 256\nheight = 144\n[video]\nseconds = 1";
  const auto frame_with = [&](const char* samples, bool exact) {
    const VideoPlan video = video_of(text, {{"image.samples", samples, "--samples"}});
    return FrameRenderer(video, {.exact = exact}).frame(59, {});
  };
  const Frame truth = frame_with("64", true);
  const double of_one = squared_error(frame_with("1", false), truth);
  const double of_eight = squared_error(frame_with("8", false), truth);
  CHECK(of_eight < of_one / 2);
  CHECK(squared_error(frame_with("32", false), truth) < of_eight);
}

TEST_CASE("smooth places get fewer points and the same colours, and sharp edges get all") {
  const auto [colors, is_gradual] = GENERATE(table<std::string, bool>({
      {"", true},
      {"source = 'distance'", true},
      {"source = 'bands'", false},
      {"interpolation = 'none'", false},
  }));
  const VideoPlan video =
      video_of(std::string(spiral) + "zoom = 1e5\n[image]\nwidth = 301\nheight = 171\n[color]\n" + colors);
  const ImageSettings& size = video.path.scene.image;
  const RenderPlan plan = plan_view(video.path, 0, video.path.scene.view, size, 2000, {});
  const auto draw = [&](bool adaptive) {
    const Lattice lattice = Lattice::picture(size.width, size.height, 0, false);
    const auto sampling = CellSampling::everywhere(centred_pattern(2), adaptive);
    Frame frame = make_frame(size.width, size.height, PixelFormat::rgb8);
    const FrameEncoder encoder(frame.format);
    const auto write = [&](const Panel& panel, const TexelRows& light) { encoder.write(panel, light, frame); };
    const double points = render_lattice(plan, lattice, sampling, video.shader, 0.3, nullptr, write, {});
    return std::pair(frame, points);
  };
  const auto [full, all_points] = draw(false);
  const auto [adapted, points] = draw(true);
  INFO(colors);
  // A mean error of one step in 255 is 48 dB, far below the noise of a few samples.
  CHECK(squared_error(adapted, full) < static_cast<double>(full.bytes.size()));
  if (is_gradual) CHECK(points < 0.6 * all_points);
}

TEST_CASE("no frame shows a ring farther out than its visible radius") {
  const VideoPlan video = video_of(
      "[view]\nrotation = 25\n[image]\nwidth = 60\nheight = 26\n[video]\nfps = 20\nstart_zoom = 1\n"
      "[[keyframe]]\ntime = 3\nzoom = 1e4\nrotation = -50\n[[keyframe]]\ntime = 4\nrotation = -20\n"
      "[[keyframe]]\ntime = 6\nzoom = 300");
  const Script& script = video.path.script;
  const ImageSettings& size = video.path.scene.image;
  const double corner = std::hypot(30, 13);
  double least = 1;
  for (std::int64_t frame = 0; frame < script.frames; ++frame) {
    const Pose pose = pose_at(script, frame);
    for (const std::complex<double> pixel : {std::complex(30.0, 13.0), {-30.0, 2.0}, {17.0, -13.0}, {1.0, 13.0}}) {
      const double octave = std::floor(-std::log2(std::abs(pixel) * 4 / std::exp2(pose.depth) / size.height));
      const double direction = std::arg(pixel) * 180 / std::numbers::pi + pose.rotation;
      const AngleRange rotations = rotations_at_edge(script, 0, octave, size);
      const double radius = visible_radius(size, {direction - rotations.greatest, direction - rotations.least});
      REQUIRE(radius * corner > std::abs(pixel) - 1e-9);
      least = std::min(least, radius);
    }
  }
  CHECK(least < 0.45);
}

TEST_CASE("a draft has the frames and the colours of the video, from a tenth of its points") {
  const VideoPlan video = video_of(std::string(spiral) +
                                   "[image]\nwidth = 640\nheight = 360\nsamples = 4\n[video]\nfps = 1\n"
                                   "[[keyframe]]\ntime = 3\nzoom = 1e16\nrotation = 70");
  FrameRenderer full(video, {});
  FrameRenderer quick(video, {.draft = true});
  for (std::int64_t number = 0; number < video.path.script.frames; ++number) {
    const Frame large = full.frame(number, {});
    const Frame small = quick.frame(number, {});
    REQUIRE((small.width == 160 && small.height == 90));
    const auto large_light = mean_light(large, 40);
    const auto small_light = mean_light(small, 10);
    double error = 0;
    for (std::size_t i = 0; i < large_light.size(); ++i) error += std::abs(large_light[i] - small_light[i]);
    CHECK(error < 0.005 * static_cast<double>(large_light.size()));
  }
  CHECK(quick.stats().map_points < full.stats().map_points / 10);
}

TEST_CASE("a pan over a minibrot has the limit that the minibrot needs") {
  const std::string pan = R"(
image = {width = 96, height = 54}
video.fps = 2
keyframe = [{time = 0, re = "-0.7436438870371641339", im = "0.1318259042053122928", zoom = "2.28e15"},
            {time = 5, re = "-0.7436438870371536076", ease = "none"}])";
  const auto black_pixels = [](const VideoPlan& video, std::int64_t frame) {
    const Frame image = FrameRenderer(video, {.exact = true}).frame(frame, {});
    int black = 0;
    for (std::size_t i = 0; i < image.bytes.size(); i += 3)
      black += image.bytes[i] + image.bytes[i + 1] + image.bytes[i + 2] == 0;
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
