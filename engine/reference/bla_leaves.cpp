#include "engine/reference/bla_leaves.hpp"

#include <algorithm>

namespace hadal::detail {
namespace {

// So many iterations, each with so large a bound, keep every coefficient and its square within the range of doubles.
constexpr std::size_t longest_short_run = 24;
constexpr double least_short_bound = 0x1p-8;
// A dip this many bits deeper than another is worth a leaf of unusual length.
constexpr std::int64_t much_deeper_bits = 3;

// A shorter leaf saves too little over plain iteration. Leaves lengthen along the orbit, so that the table grows only
// with the logarithm of a long one's length: by 2^13 leaves each time that it grows by a factor of e.
std::size_t usual_length(std::int64_t index) {
  return static_cast<std::size_t>(std::max<std::int64_t>(16, index >> 13));
}

// Ends the leaf at the deepest dip within half to one and a half times the usual length, or at a much deeper one
// before.
std::size_t leaf_end(const OrbitChunk& chunk, std::size_t start) {
  const std::vector<ComplexExp>& points = chunk.points;
  const std::size_t half = usual_length(chunk.first) / 2;
  const auto deepest = [&](std::size_t from, std::size_t to) {
    const ComplexExp* const found =
        std::ranges::min_element(points.data() + from, points.data() + to, {}, &ComplexExp::exponent);
    return static_cast<std::size_t>(found - points.data());
  };
  const std::size_t size = points.size();
  if (start + 1 == size) return size;
  const std::size_t early = deepest(start + 1, std::min(start + half, size));
  const auto is_much_deeper_than = [&](std::size_t other) {
    return points[early].exponent() + much_deeper_bits < points[other].exponent();
  };
  if (start + half >= size) return is_much_deeper_than(start) ? early : size;
  const std::size_t late = deepest(start + half, std::min(start + 3 * half, size));
  return is_much_deeper_than(late) ? early : late;
}

// The run from `next`, which it moves on, as far toward `end` as doubles serve. They serve only ^2.
[[gnu::flatten]] BlaLeaf short_run(const OrbitChunk& chunk, const IterationSettings& iteration, std::size_t& next,
                                   std::size_t end) {
  const Formula& formula = iteration.formula;
  const OrbitPoint start{chunk.first + static_cast<std::int64_t>(next), chunk.points[next]};
  const FloatExp bound = formula.delta_bound(abs(start.z), escape_margin(iteration, chunk.grazes, start, {}).clearance);
  ShortBlaSeries series = formula.one_iteration();
  end = std::min(end, next + (formula.is_quadratic() ? longest_short_run : 1));
  for (++next; next < end; ++next) {
    const Complex z = chunk.points[next].plain();
    const double inner_bound = formula.delta_bound(abs(z), clearance(iteration.escape, z));
    if (inner_bound < least_short_bound) break;
    series = formula.extend(series, z, inner_bound);
  }
  return {start, std::max(bound, FloatExp()), BlaSeries(series)};
}

}  // namespace

std::vector<BlaLeaf> make_leaves(const OrbitChunk& chunk, const IterationSettings& iteration) {
  std::vector<BlaLeaf> leaves;
  for (std::size_t next = 0; next < chunk.points.size();) {
    const std::size_t end = leaf_end(chunk, next);
    BlaLeaf leaf = short_run(chunk, iteration, next, end);
    while (next < end) {
      const BlaLeaf more = short_run(chunk, iteration, next, end);
      leaf.series = iteration.formula.merge(leaf.series, more.start, more.delta_bound, more.series, chunk.creases);
    }
    leaves.push_back(leaf);
  }
  return leaves;
}

}  // namespace hadal::detail
