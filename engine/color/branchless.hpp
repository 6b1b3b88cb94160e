#pragma once

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdint>

namespace hadal {

// Bounds for loops that must vectorise, which GCC refuses around a comparison of floats since that may trap. Floats
// without a sign are in the order of their bits. What is not a number becomes the bound, which is positive.

inline float at_most(float magnitude, float bound) {
  return std::bit_cast<float>(
      std::min(std::bit_cast<std::int32_t>(std::abs(magnitude)), std::bit_cast<std::int32_t>(bound)));
}

inline float positive_part(float value) { return (value + std::abs(value)) / 2; }

inline float within(float value, float bound) { return std::copysign(at_most(value, bound), value); }

}  // namespace hadal
