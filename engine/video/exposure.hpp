#pragma once

#include <cmath>
#include <cstdint>

#include "engine/video/script.hpp"

namespace hadal::detail {

// The time for which a frame's shutter is open, and how the camera moves meanwhile.
struct Exposure {
  double opens = 0;  // Seconds.
  double closes = 0;
  double doublings = 0;
  double degrees = 0;
  double stretching = 0;  // Doublings of the stretch.

  // The middle of one of so many equal parts.
  [[nodiscard]] double instant(int part, int parts) const { return std::lerp(opens, closes, (part + 0.5) / parts); }

  // A longer blur would show nothing more, and would need more of the map. So the shutter closes sooner.
  static constexpr double most_doublings = 0.5;
  static constexpr double most_degrees = 45;
};

Exposure exposure_of(const Script& script, std::int64_t frame);

// How many sharp pictures make up a frame's blur. It is zero if nothing moves during the exposure.
int blur_instants(const Script& script, std::int64_t frame, const ImageSettings& size);

}  // namespace hadal::detail
