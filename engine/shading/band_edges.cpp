#include "engine/shading/band_edges.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

#include "engine/shading/samples.hpp"

namespace hadal::detail {
namespace {

// From one point to the next, rightward or downward.
struct Step {
  double rise;
  bool crosses_edge;
};

// To a point and on from it, along one axis.
struct Steps {
  Step in;
  Step out;
};

Step step_between(const CountRow& from, std::size_t from_x, const CountRow& to, std::size_t to_x) {
  return {to.smooth[to_x] - from.smooth[from_x], to.whole[to_x] != from.whole[from_x]};
}

// At the picture's edge, the step after the next one stands in for the missing one, unless it meets the inside.
Step stand_in(Step further, Step next) { return std::isfinite(further.rise) ? further : next; }

Steps along_row(const CountRow& row, std::size_t x) {
  const auto step = [&](std::size_t from) { return step_between(row, from, row, from + 1); };
  if (x == 0) return {stand_in(step(1), step(0)), step(0)};
  return {step(x - 1), x + 1 == row.smooth.size() ? stand_in(step(x - 2), step(x - 1)) : step(x)};
}

Steps along_column(const CountRows& rows, std::size_t x) {
  const auto step = [&](const CountRow& from, const CountRow& to) { return step_between(from, x, to, x); };
  const bool has_second = !rows.second.smooth.empty();
  if (rows.above.smooth.empty()) {
    const Step out = step(rows.row, rows.below);
    return {has_second ? stand_in(step(rows.below, rows.second), out) : out, out};
  }
  const Step in = step(rows.above, rows.row);
  if (rows.below.smooth.empty()) return {in, has_second ? stand_in(step(rows.second, rows.above), in) : in};
  return {in, step(rows.row, rows.below)};
}

// A step across an edge moves by up to `jump` toward the one that stays in the band. If both cross, they move toward
// the gentler, or toward none if they disagree: the minmod limiter. That may be at a filament, which must keep its
// ink, so then they move by a count at most.
Steps without_jump(Steps steps, double jump) {
  auto& [in, out] = steps;
  if (!std::isfinite(in.rise + out.rise)) return steps;
  const bool both = in.crosses_edge && out.crosses_edge;
  const double within_band = in.crosses_edge ? out.rise : in.rise;
  const double slope = both ? std::clamp(0.0, std::min(in.rise, out.rise), std::max(in.rise, out.rise)) : within_band;
  const double most = both ? std::min(jump, 1.0) : jump;
  for (Step* step : {&in, &out}) {
    if (step->crosses_edge) step->rise -= std::clamp(step->rise - slope, -most, most);
  }
  return steps;
}

}  // namespace

// At the default radius the jump is 4e-6 of a count, which no picture shows.
double band_edge_jump(const IterationSettings& iteration) {
  const Escape& escape = iteration.escape;
  return escape.radius >= Escape{}.radius ? 0 : iteration.formula.smooth_count_jump(inner_radius(escape));
}

void estimate_across_band_edges(const CountRows& rows, double jump, std::span<float> distance_x,
                                std::span<float> distance_y, double log_degree) {
  const std::size_t width = rows.row.smooth.size();
  if (jump == 0 || width < 3 || (rows.above.smooth.empty() && rows.below.smooth.empty())) {
    return estimate_distances(rows.above.smooth, rows.row.smooth, rows.below.smooth, distance_x, distance_y,
                              log_degree);
  }
  // Each point has neighbours of its own, so it takes the middle one of three columns, with a count of zero.
  std::vector<double> above(3 * width);
  std::vector<double> row(3 * width);
  std::vector<double> below(3 * width);
  for (std::size_t x = 0; x < width; ++x) {
    const Steps across = without_jump(along_row(rows.row, x), jump);
    const Steps down = without_jump(along_column(rows, x), jump);
    row[3 * x] = -across.in.rise;
    row[3 * x + 2] = across.out.rise;
    above[3 * x + 1] = -down.in.rise;
    below[3 * x + 1] = down.out.rise;
  }
  std::vector<float> all_x(3 * width);
  std::vector<float> all_y(3 * width);
  estimate_distances(above, row, below, all_x, all_y, log_degree);
  for (std::size_t x = 0; x < width; ++x) {
    distance_x[x] = all_x[3 * x + 1];
    distance_y[x] = all_y[3 * x + 1];
  }
}

}  // namespace hadal::detail
