#include "engine/shading/dive_curve.hpp"

#include <algorithm>
#include <cmath>

namespace hadal::detail {
namespace {

constexpr double turns_per_step = 0.06;  // A step is an octave's worth of points. Chosen by eye.

}  // namespace

DiveCurve::DiveCurve(std::vector<double> knots) : knots_(std::move(knots)) {
  // The harmonic mean of the slopes on either side keeps the cubics rising.
  for (std::size_t i = 0; i < knots_.size(); ++i) {
    const std::size_t before = std::max<std::size_t>(i, 1) - 1;
    const std::size_t after = std::min(i + 1, knots_.size() - 1);
    slopes_.push_back(static_cast<double>(after - before) / (knots_[after] - knots_[before]));
  }
}

void DiveCurve::place(std::span<const double> counts, std::span<double> turns, std::span<float> turns_per_count) const {
  std::size_t knot = 0;
  for (std::size_t i = 0; i < counts.size(); ++i) {
    const double count = std::max(counts[i], 0.0);
    if (!(count < knots_.back())) {
      turns[i] = count;
      turns_per_count[i] = 0;
      continue;
    }
    // Neighbours mostly share an interval.
    if (count < knots_[knot] || count >= knots_[knot + 1]) {
      knot = static_cast<std::size_t>(std::upper_bound(knots_.begin(), knots_.end(), count) - knots_.begin()) - 1;
    }
    const double width = knots_[knot + 1] - knots_[knot];
    const double t = (count - knots_[knot]) / width;
    const double first = slopes_[knot] * width - 1;
    const double last = slopes_[knot + 1] * width - 1;
    turns[i] = turns_per_step * (static_cast<double>(knot) + t + t * (1 - t) * (first * (1 - t) - last * t));
    turns_per_count[i] = static_cast<float>(turns_per_step * (slopes_[knot] + t * (slopes_[knot + 1] - slopes_[knot])));
  }
}

}  // namespace hadal::detail
