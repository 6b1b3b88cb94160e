#pragma once

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdint>

// Compiles a function and all that it calls for AVX2 as well, chosen as the program loads. The results are the same to
// the bit, since the build fuses no operations.
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__)
#define HADAL_ALSO_AVX2 [[gnu::flatten, gnu::target_clones("avx2", "default")]]
#else
#define HADAL_ALSO_AVX2
#endif

namespace hadal::detail {

// Bounds for loops that must vectorise, which GCC refuses around a comparison of floats since that may trap. Against a
// positive bound, a float's bits compare as the float does.

inline float at_most(float value, float bound) {
  return std::bit_cast<float>(std::min(std::bit_cast<std::int32_t>(value), std::bit_cast<std::int32_t>(bound)));
}

// These two turn what is not a number into the bound.
inline float size_at_most(float value, float bound) { return at_most(std::abs(value), bound); }
inline float within(float value, float bound) { return std::copysign(size_at_most(value, bound), value); }

inline float positive_part(float value) { return (value + std::abs(value)) / 2; }

}  // namespace hadal::detail
