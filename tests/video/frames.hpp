#pragma once

#include <cmath>
#include <map>

#include "engine/scene_formats/scene_file.hpp"
#include "engine/video/frame_renderer.hpp"
#include "engine/video/video_plan.hpp"

namespace hadal::detail::test {

// A spiral whose way passes from floats through doubles to perturbation.
inline constexpr const char* spiral =
    "[view]\nre = -0.77568376800905379746948350393474\nim = 0.13646736829469012473327440961784\n";

inline VideoPlan video_of(const std::string& text, const Settings& overrides = {}) {
  const Scene scene = make_scene(read_scene_bytes(text, "dive.toml").settings, overrides);
  return plan_video(scene, make_zoom_path(scene), {});
}

struct Difference {
  double squares = 0;
  double sum = 0;
  double values = 0;
};

// For the pixels at each octave of the radius from the middle.
inline std::map<int, Difference> differences(const Frame& a, const Frame& b) {
  std::map<int, Difference> by_octave;
  const std::uint8_t* of_a = a.bytes.data();
  const std::uint8_t* of_b = b.bytes.data();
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

inline double squared_error(const Frame& a, const Frame& b) {
  double squares = 0;
  for (const auto& [octave, difference] : differences(a, b)) squares += difference.squares;
  return squares;
}

// Of each channel in squares of this side, which divides the frame's.
inline std::vector<double> mean_light(const Frame& frame, int side) {
  std::vector<double> light(frame.bytes.size() / static_cast<std::size_t>(side * side));
  const std::uint8_t* code = frame.bytes.data();
  for (int y = 0; y < frame.height; ++y) {
    for (int x = 0; x < frame.width; ++x) {
      const int square = y / side * (frame.width / side) + x / side;
      for (std::size_t channel = 0; channel < 3; ++channel) {
        light[3 * static_cast<std::size_t>(square) + channel] += srgb_to_light(*code++ / 255.0) / (side * side);
      }
    }
  }
  return light;
}

}  // namespace hadal::detail::test
