#include "engine/video/dive_curve.hpp"

#include <algorithm>
#include <cmath>
#include <unordered_map>

namespace hadal::detail {
namespace {

constexpr double turns_per_step = 0.06;  // A step is an octave's worth of points.
// Where points are scarce, as at the rim of the last minibrot, a step multiplies the count by at most this.
constexpr double longest_step = 1.5;
constexpr double shortest_step = 0.5;  // Counts.
constexpr double greatest_count = 2e15;

}  // namespace

// A step ends when any one place has had an octave's worth of points in it, so the densest sets the pace.
std::vector<double> dive_knots(SortedRuns& counts, int per_octave) {
  std::vector<double> knots{0};
  std::optional<SortedRuns::Entry> count = counts.take();
  while (knots.back() < greatest_count) {
    const double knot = knots.back();
    double next = knot * longest_step + 8;
    std::unordered_map<std::size_t, int> points_of_place;
    for (; count && count->value <= next; count = counts.take()) {
      if (count->value > knot && ++points_of_place[count->label] == per_octave) next = count->value;
    }
    knots.push_back(std::max(next, knot + shortest_step));
  }
  return knots;
}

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
