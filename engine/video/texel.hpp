#pragma once

#include <algorithm>
#include <cstdint>

#include "engine/color/srgb.hpp"

namespace hadal {

// Linear light in one integer, so that one multiplication weighs all three channels. Each has 15 bits, and above them
// 6 bits of room for a weight.
class Texel {
 public:
  static constexpr int weight_bits = 6;
  static constexpr std::uint32_t whole_weight = 1U << weight_bits;

  Texel() = default;
  explicit Texel(Rgb color) : bits_(level(color.r) | level(color.g) << field_bits | level(color.b) << 2 * field_bits) {}

  // The channel's light in units of 2^-15.
  [[nodiscard]] std::uint32_t channel(int index) const {
    return static_cast<std::uint32_t>(bits_ >> index * field_bits) & top;
  }

  // `weight` is b's, from 0 to whole_weight.
  friend Texel mix(Texel a, Texel b, std::uint32_t weight) {
    return rounded((a.bits_ << weight_bits) + (b.bits_ - a.bits_) * weight, weight_bits);
  }
  friend Texel mean(Texel a, Texel b, Texel c, Texel d) { return rounded(a.bits_ + b.bits_ + c.bits_ + d.bits_, 2); }

 private:
  static constexpr int field_bits = 21;
  static constexpr std::uint32_t top = (1U << 15) - 1;
  static constexpr std::uint64_t ones = 1 | 1ULL << field_bits | 1ULL << 2 * field_bits;

  static std::uint64_t level(float light) {
    return static_cast<std::uint64_t>(std::clamp<int>(static_cast<int>(light * (top + 1)), 0, top));
  }

  static Texel rounded(std::uint64_t sum, int bits) {
    Texel texel;
    texel.bits_ = (sum + (ones << (bits - 1))) >> bits & ones * top;
    return texel;
  }

  std::uint64_t bits_;
};

}  // namespace hadal
