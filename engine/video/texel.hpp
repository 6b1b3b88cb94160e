#pragma once

#include <algorithm>
#include <array>
#include <cstdint>

#include "engine/shading/srgb.hpp"

#ifdef __SSE2__
#include <emmintrin.h>
#endif

namespace hadal::detail {

// Linear light in units of 2^-15. The fourth channel is spare, and makes two texels one vector.
struct Texel {
  static constexpr int weight_bits = 7;
  static constexpr int whole_weight = 1 << weight_bits;

  std::array<std::int16_t, 4> channels;

  Texel() = default;
  explicit Texel(Rgb color) : channels{level(color.r), level(color.g), level(color.b), 0} {}

  // From each channel's weighted sum, whose weights add up to 2^bits.
  template <class Sum>
  static Texel rounded(int bits, Sum sum) {
    Texel texel;
    for (std::size_t i = 0; i < 4; ++i)
      texel.channels[i] = static_cast<std::int16_t>((sum(i) + (1 << (bits - 1))) >> bits);
    return texel;
  }

 private:
  static std::int16_t level(float light) {
    return static_cast<std::int16_t>(std::clamp(static_cast<int>(light * 0x1p15F), 0, INT16_MAX));
  }
};

// `weight` is b's, from 0 to whole_weight.
inline Texel mix(Texel a, Texel b, int weight) {
  return Texel::rounded(Texel::weight_bits, [&](std::size_t i) {
    return a.channels[i] * (Texel::whole_weight - weight) + b.channels[i] * weight;
  });
}

inline Texel mean(Texel a, Texel b, Texel c, Texel d) {
  return Texel::rounded(2,
                        [&](std::size_t i) { return a.channels[i] + b.channels[i] + c.channels[i] + d.channels[i]; });
}

// Between two texels of one row and the two below them. The weights are those of the right and of the lower ones.
inline Texel mix(const Texel* above, const Texel* below, int across, int down) {
  // The upper texel's weight, and 16 bits higher the lower one's.
  const int rows = Texel::whole_weight - down + (down << 16);
  const int right = rows * across;
  const int left = rows * Texel::whole_weight - right;
  constexpr int bits = 2 * Texel::weight_bits;
#ifdef __SSE2__
  // NOLINTBEGIN(portability-simd-intrinsics)
  const __m128i upper = _mm_loadu_si128(reinterpret_cast<const __m128i*>(above));
  const __m128i lower = _mm_loadu_si128(reinterpret_cast<const __m128i*>(below));
  const __m128i sum = _mm_add_epi32(_mm_madd_epi16(_mm_unpacklo_epi16(upper, lower), _mm_set1_epi32(left)),
                                    _mm_madd_epi16(_mm_unpackhi_epi16(upper, lower), _mm_set1_epi32(right)));
  const __m128i wide = _mm_srai_epi32(_mm_add_epi32(sum, _mm_set1_epi32(1 << (bits - 1))), bits);
  Texel texel;
  _mm_storeu_si64(&texel, _mm_packs_epi32(wide, wide));
  return texel;
  // NOLINTEND(portability-simd-intrinsics)
#else
  return Texel::rounded(bits, [&](std::size_t i) {
    return above[0].channels[i] * (left & 0xffff) + below[0].channels[i] * (left >> 16) +
           above[1].channels[i] * (right & 0xffff) + below[1].channels[i] * (right >> 16);
  });
#endif
}

}  // namespace hadal::detail
