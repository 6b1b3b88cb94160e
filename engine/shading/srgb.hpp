#pragma once

#include <algorithm>
#include <array>
#include <cstdint>

namespace hadal::detail {

// Linear light with sRGB's primaries; 1 is white.
struct Rgb {
  float r;
  float g;
  float b;
};

inline Rgb operator+(Rgb a, Rgb b) { return {a.r + b.r, a.g + b.g, a.b + b.b}; }
inline Rgb operator*(Rgb a, float factor) { return {a.r * factor, a.g * factor, a.b * factor}; }

// sRGB's curve and its inverse, from 0 to 1. They are too slow for each pixel.
double srgb_to_light(double code);
double light_to_srgb(double light);

// Turns linear light into sRGB bytes through a table, to within 0.6 of a step.
class SrgbEncoder {
 public:
  SrgbEncoder();

  [[nodiscard]] std::uint8_t operator()(float light) const {
    return table_[static_cast<std::uint32_t>(std::clamp(static_cast<int>(light * steps), 0, steps - 1))];
  }

 private:
  static constexpr int steps = 1 << 15;
  std::array<std::uint8_t, steps> table_{};
};

}  // namespace hadal::detail
