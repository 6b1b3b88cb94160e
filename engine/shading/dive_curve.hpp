#pragma once

#include <array>
#include <span>
#include <vector>

namespace hadal::detail {

// The adaptive transfer of a whole video. Each doubling of the zoom moves the palette on by the same amount, however
// many iterations it adds. A count has one colour throughout, so nothing can flicker.
class DiveCurve {
 public:
  // The knots are the counts at even steps of the palette.
  explicit DiveCurve(std::vector<double> knots);

  // The curve rises, and its slope is continuous. An infinite count gets infinite turns. The first two
  // arguments may be the same.
  void place(std::span<const double> counts, std::span<double> turns, std::span<float> turns_per_count) const;

 private:
  // In the share t of the way to the next knot, the turns are a cubic and their slope is a straight line.
  struct Piece {
    double start;
    double per_count;  // Of t.
    std::array<double, 4> turns;
    std::array<double, 2> slope;
  };

  void place_chunk(std::span<const double> counts, double* turns, float* turns_per_count) const;

  std::vector<double> knots_;
  std::vector<Piece> pieces_;  // One from each knot.
};

}  // namespace hadal::detail
