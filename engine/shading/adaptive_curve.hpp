#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <span>

namespace hadal::detail {

// Maps smooth counts to positions in the palette, in turns. It is rising and continuous, and fitted to one view, so
// that the colours are spread over the counts which that view has, whatever their size and spread.
class AdaptiveCurve {
 public:
  struct Point {
    float turns;  // 0 or more.
    float turns_per_count;
  };

  // The counts are finite and sorted, and there is at least one.
  explicit AdaptiveCurve(std::span<const double> counts);

  [[nodiscard]] Point operator()(double count) const {
    const auto above_floor = static_cast<float>(std::min(0x1p63, std::max(1.0, (count - floor_) * scale_)));
    const std::uint32_t level = std::bit_cast<std::uint32_t>(above_floor) - bits_of_one;
    const Point& low = points_[level >> knot_shift];
    const Point& high = points_[(level >> knot_shift) + 1];
    const float share = static_cast<float>(level % knot_span) / knot_span;
    return {low.turns + share * (high.turns - low.turns),
            low.turns_per_count + share * (high.turns_per_count - low.turns_per_count)};
  }

 private:
  // The knots are the floats from 1 to 2^64 that have five bits of mantissa: even steps of the logarithm, or nearly,
  // which a float's bits give without computing one.
  static constexpr int knots_per_octave = 32;
  static constexpr int knot_shift = 18;
  static constexpr std::uint32_t knot_span = 1U << knot_shift;
  static constexpr std::size_t knots = 64 * knots_per_octave + 1;
  static constexpr auto bits_of_one = std::bit_cast<std::uint32_t>(1.0F);

  static double level_at(std::uint32_t knot) { return std::bit_cast<float>(bits_of_one + knot * knot_span); }

  double floor_ = 0;  // A little below the view's least count.
  double scale_ = 1;
  std::array<Point, knots> points_{};
};

}  // namespace hadal::detail
