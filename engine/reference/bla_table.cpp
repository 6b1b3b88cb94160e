#include "engine/reference/bla_table.hpp"

#include <tbb/parallel_invoke.h>

#include <algorithm>
#include <cassert>

#include "engine/reference/orbit_reuse.hpp"

namespace hadal::detail {
namespace {

constexpr std::size_t parallel_leaves = 256;  // About 0.1 ms of work.
// Dips this many bits apart count as equally deep, which leaves a choice that keeps the tree balanced.
constexpr std::int64_t dip_slack_bits = 2;
// Below this level runs are simply halved, which bounds the recursion where each dip is deeper than the one before.
constexpr int deepest_uneven_level = 100;

// Of the deepest dips between the leaves, the one nearest the middle.
std::size_t split_point(std::span<const std::int64_t> depths) {
  const std::int64_t deep = *std::min_element(depths.begin() + 1, depths.end()) + dip_slack_bits;
  const std::size_t middle = depths.size() / 2;
  for (std::size_t gap = 0;; ++gap) {
    if (middle + gap < depths.size() && depths[middle + gap] <= deep) return middle + gap;
    if (gap < middle && depths[middle - gap] <= deep) return middle - gap;
  }
}

struct TreeBuilder {
  const Formula& formula;
  const std::deque<BlaLeaf>& leaves;
  std::span<const Crease> creases;
  std::span<const std::int64_t> depths;  // The exponent of z at the start of each leaf.
  const Job& job;
  BlaTable& table;

  // Fills the table from `place` with the tree over `count` leaves from `first`, and returns the series of them all.
  // NOLINTNEXTLINE(misc-no-recursion): `level` bounds it
  [[nodiscard]] BlaSeries build(std::size_t first, std::size_t count, std::size_t place, int level) const {
    BlaSeries series = leaves[first].series;
    if (count > 1) {
      const std::size_t left = level < deepest_uneven_level ? split_point(depths.subspan(first, count)) : count / 2;
      assert(left > 0 && left < count);
      BlaSeries second;
      const auto build_left = [&] { series = build(first, left, place + 1, level + 1); };
      const auto build_right = [&] { second = build(first + left, count - left, place + 2 * left, level + 1); };
      if (count >= parallel_leaves) {
        job.throw_if_stopped();
        tbb::parallel_invoke(build_left, build_right);
      } else {
        build_left();
        build_right();
      }
      const BlaLeaf& joint = leaves[first + left];
      series = formula.merge(series, joint.start, joint.delta_bound, second, creases);
    }
    series.fit_radii_to_coefficients();
    table.steps[place] = formula.bla_step(leaves[first].start, series, table.view);
    table.steps[place].after = place + 2 * count - 1;
    table.steps[place].is_skipped_pass = count == 1 && leaves[first].kind == LeafKind::skipped_pass;
    return series;
  }
};

}  // namespace

BlaTable make_bla_table(const ReferenceOrbit& orbit, const Viewport& viewport, double tolerance, const Job& job,
                        double least_pixel_distance) {
  const ReferenceEnd end = end_for(orbit, viewport);
  std::vector<std::int64_t> depths;
  for (const BlaLeaf& leaf : orbit.leaves) {
    if (leaf.start.index >= end.point.index) break;
    depths.push_back(leaf.start.z.exponent());
  }
  assert(!depths.empty());
  const Formula& formula = orbit.iteration.formula;
  const double to_nucleus = (end.nucleus_distance * reciprocal(abs(viewport.pixel))).plain();
  const double stretch = viewport.stretch.greatest_gain();
  const double reach = viewport.reach() * stretch;
  const double weight = formula.reflects() && !formula.is_julia() ? error_budget::reflection_weight : 1;
  BlaTable table{Buffer<BlaStep>(2 * depths.size()),
                 end,
                 {viewport.pixel, reach, std::max(reach, least_pixel_distance) + to_nucleus,
                  tolerance / (stretch * weight), formula.is_julia() ? ComplexExp() : viewport.pixel}};
  static_cast<void>(
      TreeBuilder{formula, orbit.leaves, orbit.creases, depths, job, table}.build(0, depths.size(), 0, 0));
  table.steps.back().start = end.point;
  return table;
}

}  // namespace hadal::detail
