#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>

#include "engine/shading/palette.hpp"

namespace hadal::detail {

// Linear light, from 0 to `white`. The fourth channel is spare, and makes two texels one vector.
struct Texel {
  static constexpr int white = INT16_MAX;
  static constexpr int weight_bits = 7;
  static constexpr int whole_weight = 1 << weight_bits;

  std::array<std::int16_t, 4> channels;

  Texel() = default;
  explicit Texel(Rgb color) : Texel(to_lanes(color)) {}
  explicit Texel(RgbLanes color) {
    using Levels = std::int32_t __attribute__((vector_size(sizeof(RgbLanes))));
    using Narrow = std::int16_t __attribute__((vector_size(sizeof channels)));
    const RgbLanes scaled = color * white + 0.5F;
    const RgbLanes positive = scaled > 0 ? scaled : 0;
    const Levels levels = __builtin_convertvector(positive < white ? positive : white, Levels);
    channels = std::bit_cast<decltype(channels)>(__builtin_convertvector(levels, Narrow));
  }

  [[nodiscard]] RgbLanes light() const {
    const auto level = [&](std::size_t i) { return static_cast<float>(channels[i]); };
    return RgbLanes{level(0), level(1), level(2), 0} / white;
  }

  // From each channel's weighted sum, whose weights add up to 2^bits.
  template <class Sum>
  static Texel rounded(int bits, Sum sum) {
    Texel texel;
    for (std::size_t i = 0; i < 4; ++i)
      texel.channels[i] = static_cast<std::int16_t>((sum(i) + (1 << (bits - 1))) >> bits);
    return texel;
  }
};

// A rectangle of texels.
struct TexelRows {
  Texel* first;
  std::size_t stride;

  [[nodiscard]] Texel* operator[](std::size_t row) const { return first + row * stride; }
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

// For two texels of one row and the two below them. Each number has the upper texel's weight, and 16 bits higher the
// lower one's.
struct BilinearWeights {
  static constexpr int bits = 2 * Texel::weight_bits;  // All four add up to 2^bits.

  int left;
  int right;

  // From the weights of the right ones and of the lower ones.
  static BilinearWeights of(int across, int down) {
    const int rows = Texel::whole_weight - down + (down << 16);
    return {rows * (Texel::whole_weight - across), rows * across};
  }
};

inline Texel mix(const Texel* above, const Texel* below, BilinearWeights weights) {
  return Texel::rounded(BilinearWeights::bits, [&](std::size_t i) {
    return above[0].channels[i] * (weights.left & 0xffff) + below[0].channels[i] * (weights.left >> 16) +
           above[1].channels[i] * (weights.right & 0xffff) + below[1].channels[i] * (weights.right >> 16);
  });
}

}  // namespace hadal::detail
