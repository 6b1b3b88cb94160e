#include "engine/video/dive_curve.hpp"

#include <algorithm>
#include <cmath>

namespace hadal::detail {
namespace {

constexpr double turns_per_step = 0.06;  // A step is an octave's worth of points.
// Where points are scarce, as at the rim of the last minibrot, a step multiplies the count by at most this.
constexpr double longest_step = 1.5;
constexpr double shortest_step = 0.5;  // Counts.
constexpr double greatest_count = 2e15;

// The place whose points are densest here sets the pace.
double next_knot(const std::vector<std::vector<double>>& counts, int per_step, double knot) {
  double next = knot * longest_step + 8;
  for (const std::vector<double>& of_place : counts) {
    const auto above = std::upper_bound(of_place.begin(), of_place.end(), knot);
    if (of_place.end() - above >= per_step) next = std::min(next, above[per_step - 1]);
  }
  return std::max(next, knot + shortest_step);
}

}  // namespace

DiveCurve::DiveCurve(const std::vector<std::vector<double>>& counts, int per_octave) : knots_{0} {
  while (knots_.back() < greatest_count) knots_.push_back(next_knot(counts, per_octave, knots_.back()));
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
