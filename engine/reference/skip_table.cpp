#include "engine/reference/skip_table.hpp"

#include <tbb/parallel_invoke.h>

#include <algorithm>

namespace hadal::detail {
namespace {

constexpr std::size_t parallel_leaves = 256;
// Dips this many bits apart count as equally deep, which leaves a choice that keeps the tree balanced.
constexpr std::int64_t dip_slack_bits = 2;

WideReal root_of(const WideReal& value, int degree) {
  if (value.is_zero()) return value;
  const std::int64_t whole = value.exponent() / degree;
  const double rest = value.plain(whole * degree);
  return WideReal(degree == 2 ? std::sqrt(rest) : std::cbrt(rest), whole);
}

// Many small contributions may add up to more than the largest one, which is all that joining maps keeps track of.
void include_coefficients(SkipMap& map) {
  map.bending = std::max({map.bending, abs(map.bend2), root_of(abs(map.bend3), 2), root_of(abs(map.bend4), 3)});
  map.drift = std::max(map.drift, abs(map.cross) * 0.5);
}

// The size within which every delta has x below `most`.
WideReal radius_for(double most, const WideReal& bending, const WideReal& greatest_shift, const WideComplex& z) {
  const WideReal product = reciprocal(bending) * most - greatest_shift;
  if (product.mantissa() <= 0) return {};
  // Solves r (2 |z| + r) = product.
  const WideReal modulus = abs(z);
  return product * reciprocal(modulus + root_of(modulus * modulus + product, 2)) * std::sqrt(0.5);
}

Skip make_skip(const OrbitPoint& start, const SkipMap& map, const SkipBounds& bounds) {
  const WideReal bending = std::max(map.bending, WideReal(0x1p-8));
  const WideComplex shift = map.shift * bounds.pixel;
  const WideComplex shift2 = map.shift2 * bounds.pixel * bounds.pixel;
  const double y = (map.drift * abs(bounds.pixel) * bounds.reach).plain();

  Skip skip;
  skip.start = start;
  skip.drift = y;
  skip.gain = map.gain;
  skip.shift_exponent = std::max(shift.exponent(), shift2.exponent());
  skip.shift = shift.plain(skip.shift_exponent);
  skip.shift2 = shift2.plain(skip.shift_exponent);
  skip.cross = (map.cross * bounds.pixel).plain();
  skip.bend_exponent = -bending.exponent() - 1;
  skip.bend2 = map.bend2.plain(-skip.bend_exponent);
  skip.bend3 = map.bend3.plain(-2 * skip.bend_exponent);
  skip.bend4 = map.bend4.plain(-3 * skip.bend_exponent);

  // The fifth-order term is only estimated, and has been measured at up to 8 x^4. The terms in y get less still: they
  // do not shrink with the delta, so many skips in a row may all make their full error.
  const double drift_error = bounds.error / 32;
  if (3 * y * y > drift_error) return skip;
  const WideReal greatest_shift = (abs(shift) + abs(shift2) * bounds.reach) * bounds.reach;
  const double x = std::min(std::sqrt(std::sqrt(bounds.error / 8)), drift_error / (3 * y));
  skip.radius = radius_for(x, bending, greatest_shift, start.z);
  skip.drifts = 8 * y > drift_error;
  if (!skip.drifts) skip.linear_radius = radius_for(bounds.error / 8, bending, greatest_shift, start.z);
  return skip;
}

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
  const std::deque<Leaf>& leaves;
  std::span<const std::int64_t> depths;
  const SkipBounds& bounds;
  const Job& job;
  SkipTable& table;

  // Fills the table from `place` with the tree over `count` leaves from `first`, and returns the map of them all.
  // NOLINTNEXTLINE(misc-no-recursion): `level` bounds it
  [[nodiscard]] SkipMap build(std::size_t first, std::size_t count, std::size_t place, int level) const {
    constexpr int deepest_uneven_level = 100;
    SkipMap map = leaves[first].map;
    if (count > 1) {
      const std::size_t left = level < deepest_uneven_level ? split_point(depths.subspan(first, count)) : count / 2;
      SkipMap second;
      const auto build_left = [&] { map = build(first, left, place + 1, level + 1); };
      const auto build_right = [&] { second = build(first + left, count - left, place + 2 * left, level + 1); };
      if (count >= parallel_leaves) {
        job.throw_if_stopped();
        tbb::parallel_invoke(build_left, build_right);
      } else {
        build_left();
        build_right();
      }
      map = join(map, leaves[first + left], second);
    }
    include_coefficients(map);
    table[place] = make_skip(leaves[first].start, map, bounds);
    table[place].after = place + 2 * count - 1;
    return map;
  }
};

}  // namespace

SkipTable make_skip_table(const std::deque<Leaf>& leaves, std::size_t count, const OrbitPoint& end,
                          const SkipBounds& bounds, const Job& job) {
  std::vector<std::int64_t> depths(count);
  std::transform(leaves.begin(), leaves.begin() + std::ssize(depths), depths.begin(),
                 [](const Leaf& leaf) { return leaf.start.z.exponent(); });
  SkipTable table(2 * count);
  static_cast<void>(TreeBuilder{leaves, depths, bounds, job, table}.build(0, count, 0, 0));
  table.back().start = end;
  return table;
}

}  // namespace hadal::detail
