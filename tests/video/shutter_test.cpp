#include <cmath>

#include "engine/video/exposure.hpp"
#include "engine/video/motion_blur.hpp"
#include "tests/catch.hpp"
#include "tests/video/frames.hpp"

namespace hadal::detail::test {

TEST_CASE("a blur spreads a point of light evenly along its line") {
  const BlurLine line = GENERATE(BlurLine{0, 12.5}, BlurLine{5, -20}, BlurLine{-31, 9}, BlurLine{17.3, 0});
  constexpr std::size_t side = 64;
  constexpr std::size_t middle = 32;
  std::vector<Texel> texels((side + 2) * side, Texel(Rgb{0, 0, 0}));
  texels[middle * (side + 2) + 1] = Texel(Rgb{1, 1, 1});  // In the first column, so that the line wraps around.
  Buffer<Texel> storage;
  const MapLevel blurred = blur_along(line, {texels.data(), side, side, 0}, 14, 50, storage);

  // The moments of a line of length L along a direction are 1, 0 and L^2 / 12.
  const double length = std::hypot(line.columns, line.rows);
  double light = 0;
  double along = 0;
  double along_squared = 0;
  double across_squared = 0;
  for (std::size_t y = 14; y < 50; ++y) {
    for (std::size_t x = 0; x < side; ++x) {
      const double share = 1.0 * blurred.row(y)[x].channels[0] / Texel::white;
      const Complex place = Complex{std::remainder(x, side), static_cast<double>(y) - middle} *
                            Complex{line.columns / length, -line.rows / length};
      light += share;
      along += share * place.re;
      along_squared += share * place.re * place.re;
      across_squared += share * place.im * place.im;
    }
  }
  CHECK(std::abs(light - 1) < 0.002);
  CHECK(std::abs(along) < 0.5);
  CHECK_THAT(along_squared, Catch::Matchers::WithinRel(length * length / 12, 0.05));
  CHECK(across_squared < 0.25);
}

TEST_CASE("a frame with an open shutter is the mean, in linear light, of what the camera sees meanwhile") {
  const std::string move =
      GENERATE(as<std::string>(), "zoom = 2.4e4", "zoom = 0.5e4\nrotation = 40", "rotation = -60", "re = -0.7755");
  const bool exact = GENERATE(false, true);
  const std::string text = std::string(spiral) +
                           "[iteration]\nlimit = 400\n[image]\nwidth = 128\nheight = 72\n"
                           "[color]\ntransfer = 'log'\ndensity = 1\n"
                           "[video]\nstart_zoom = 1e4\n[[keyframe]]\ntime = 9\nease = 'none'\n" +
                           move;
  // Both have three steps of a second. The second makes each of 30, and so 15 of those are one exposure of 180 degrees.
  const VideoPlan blurred = video_of(
      text,
      {{"video.fps", "1", ""}, {"video.seconds", "4", ""}, {"video.shutter", "180", ""}, {"image.samples", "45", ""}});
  const VideoPlan sharp =
      video_of(text, {{"video.fps", "1", ""}, {"video.seconds", "91", ""}, {"image.samples", "5", ""}});
  FrameRenderer instants(sharp, {.exact = true});
  std::vector<double> light(std::size_t{128} * 72 * 3);
  for (std::int64_t instant = 30 - 7; instant <= 30 + 7; ++instant) {
    std::ranges::transform(light, mean_light(instants.frame(instant, {}), 1), light.begin(), std::plus{});
  }
  Frame truth = make_frame(128, 72, PixelFormat::rgb8);
  std::ranges::transform(light, truth.bytes.begin(), [](double sum) {
    return static_cast<std::uint8_t>(std::lround(255 * light_to_srgb(sum / 15)));
  });

  INFO(move << (exact ? ", exact" : ""));
  const Frame found = FrameRenderer(blurred, {.exact = exact}).frame(1, {});
  CHECK(squared_error(found, truth) < squared_error(instants.frame(30, {}), truth) / 10);
  // A mean of sRGB codes would be darker.
  for (const auto& [octave, difference] : differences(found, truth)) {
    CHECK(std::abs(difference.sum) < difference.values / 2 + 3 * std::sqrt(difference.squares));
  }
}

TEST_CASE("a picture that stands still has no blur, and a very fast one has a bounded blur") {
  const std::string text = std::string(spiral) +
                           "[image]\nwidth = 64\nheight = 36\n[video]\nfps = 1\n"
                           "[[keyframe]]\ntime = 2\nzoom = 1e12\nrotation = 5000\nhold = 3";
  const VideoPlan sharp = video_of(text);
  const VideoPlan blurred = video_of(text, {{"video.shutter", "360", ""}});
  FrameRenderer renderer(blurred, {});
  for (std::int64_t frame = 0; frame < blurred.path.script.frames; ++frame) {
    const Exposure exposure = exposure_of(blurred.path.script, frame);
    CHECK((std::abs(exposure.doublings) < 0.5001 && std::abs(exposure.degrees) < 45.001));
    CHECK((renderer.frame(frame, {}).bytes == FrameRenderer(sharp, {}).frame(frame, {}).bytes) == (frame > 2));
  }
}

}  // namespace hadal::detail::test
