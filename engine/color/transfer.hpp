#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>

#include "engine/render/field.hpp"

namespace hadal {

// Maps smooth counts to positions in the palette, in turns. It is rising and continuous, and fitted to one view, so
// that the colours are spread over the counts which that view has, whatever their size and spread.
class Transfer {
 public:
  // Looks at a fixed subsample of the field.
  explicit Transfer(const Field& field);

  // The count is finite. The position is 0 or more.
  [[nodiscard]] float operator()(double count) const {
    const std::uint32_t level = level_of(count);
    const std::uint32_t knot = level >> knot_shift;
    const float share = static_cast<float>(level % knot_span) / knot_span;
    return positions_[knot] + share * (positions_[knot + 1] - positions_[knot]);
  }

 private:
  // The knots are the floats from 1 to 2^64 that have five bits of mantissa: even steps of the logarithm, or nearly,
  // which a float's bits give without computing one.
  static constexpr int knots_per_octave = 32;
  static constexpr int knot_shift = 18;
  static constexpr std::uint32_t knot_span = 1U << knot_shift;
  static constexpr std::size_t knots = 64 * knots_per_octave + 1;
  static constexpr auto bits_of_one = std::bit_cast<std::uint32_t>(1.0F);

  [[nodiscard]] std::uint32_t level_of(double count) const {
    const auto above_floor = static_cast<float>(std::clamp((count - floor_) * scale_, 1.0, 0x1p63));
    return std::bit_cast<std::uint32_t>(above_floor) - bits_of_one;
  }

  double floor_ = 0;  // A little below the view's least count.
  double scale_ = 1;
  std::array<float, knots> positions_{};
};

}  // namespace hadal
