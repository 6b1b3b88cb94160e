#pragma once

#include <cstdint>

#include "engine/video/script.hpp"

namespace hadal::detail {

// The time for which a frame's shutter is open, and how the camera moves meanwhile.
struct Exposure {
  double opens = 0;  // Seconds.
  double closes = 0;
  double doublings = 0;
  double degrees = 0;

  // A longer blur would show nothing more, and would need more of the map. So the shutter closes sooner.
  static constexpr double most_doublings = 0.5;
  static constexpr double most_degrees = 45;
};

Exposure exposure_of(const Script& script, std::int64_t frame);

// About how many pixels a corner of the picture moves during a frame's exposure.
double blur_length(const Script& script, std::int64_t frame, const ImageSettings& size);

}  // namespace hadal::detail
