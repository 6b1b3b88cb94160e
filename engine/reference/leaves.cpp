#include "engine/reference/leaves.hpp"

#include <algorithm>

#include "engine/reference/clearance.hpp"

namespace hadal::detail {
namespace {

// So many iterations, each with so much room, keep every coefficient and its square within the range of doubles.
constexpr std::size_t longest_short_run = 24;
constexpr double least_short_room = 0x1p-8;

// Leaves lengthen along the orbit, so that the table grows only with the logarithm of a long one's length.
std::size_t usual_length(std::int64_t index) {
  return static_cast<std::size_t>(std::max<std::int64_t>(16, index >> 13));
}

// Ends the leaf at the deepest dip within half to one and a half times the usual length, or at a much deeper one
// before.
std::size_t leaf_end(const Stretch& stretch, std::size_t start) {
  const std::vector<WideComplex>& points = stretch.points;
  const std::size_t half = usual_length(stretch.first) / 2;
  const auto deepest = [&](std::size_t from, std::size_t to) {
    const auto is_deeper = [](const WideComplex& a, const WideComplex& b) { return a.exponent() < b.exponent(); };
    return static_cast<std::size_t>(std::min_element(points.data() + from, points.data() + to, is_deeper) -
                                    points.data());
  };
  const std::size_t size = points.size();
  if (start + 1 == size) return size;
  const std::size_t early = deepest(start + 1, std::min(start + half, size));
  const auto is_much_deeper_than = [&](std::size_t other) {
    return points[early].exponent() + 3 < points[other].exponent();
  };
  if (start + half >= size) return is_much_deeper_than(start) ? early : size;
  const std::size_t late = deepest(start + half, std::min(start + 3 * half, size));
  return is_much_deeper_than(late) ? early : late;
}

// The run from `next`, which it moves on, as far toward `end` as doubles serve.
Leaf short_run(const Stretch& stretch, const Escape& escape, std::size_t& next, std::size_t end) {
  const OrbitPoint start{stretch.first + static_cast<std::int64_t>(next), stretch.points[next]};
  const WideReal room = std::min(abs(start.z) * 2.0, escape_margin(escape, stretch.grazes, start).clearance * 4.0);
  ShortSkipMap map = single_iteration();
  end = std::min(end, next + longest_short_run);
  for (++next; next < end; ++next) {
    const Complex z = stretch.points[next].plain();
    const double inner_room = std::min(2 * abs(z), 4 * clearance(escape, z));
    if (inner_room < least_short_room) break;
    map = then_enter(map, z, inner_room, Complex{1, 0}, Complex{0, 0});
  }
  return {start, std::max(room, WideReal()), widened(map)};
}

}  // namespace

SkipMap join(const SkipMap& first, const Leaf& start, const SkipMap& second) {
  if (!start.room.is_zero()) return then(first, start.start.z, start.room, second);
  SkipMap never_valid = first;
  never_valid.drift = WideReal(1.0, -WideReal::zero_exponent / 4);
  return never_valid;
}

std::vector<Leaf> make_leaves(const Stretch& stretch, const Escape& escape) {
  std::vector<Leaf> leaves;
  for (std::size_t next = 0; next < stretch.points.size();) {
    const std::size_t end = leaf_end(stretch, next);
    Leaf leaf = short_run(stretch, escape, next, end);
    while (next < end) {
      const Leaf more = short_run(stretch, escape, next, end);
      leaf.map = join(leaf.map, more, more.map);
    }
    leaves.push_back(leaf);
  }
  return leaves;
}

}  // namespace hadal::detail
