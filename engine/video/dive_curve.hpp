#pragma once

#include <span>
#include <vector>

namespace hadal::detail {

// The adaptive transfer of a whole video. Each doubling of the zoom moves the palette on by the same amount, however
// many iterations it adds. A count has one colour throughout, so nothing can flicker.
class DiveCurve {
 public:
  // For each place, the finite counts of its soundings in order; `per_octave` points were taken in each octave.
  DiveCurve(const std::vector<std::vector<double>>& counts, int per_octave);

  // The curve rises, and its slope is continuous. An infinite count gets infinite turns.
  void place(std::span<const double> counts, std::span<double> turns, std::span<float> turns_per_count) const;

 private:
  // Counts at even steps of the palette, and the curve's slope at each in steps per count.
  std::vector<double> knots_;
  std::vector<double> slopes_;
};

}  // namespace hadal::detail
