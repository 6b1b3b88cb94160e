#include "engine/reference/compression.hpp"

#include <algorithm>
#include <cassert>

#include "engine/accuracy/error_budget.hpp"

namespace hadal::detail {
namespace {

constexpr std::int64_t longest_gap = 128;  // Bounds the cost of a seek.

double allowed_error(std::int64_t index, bool reflects) {
  using namespace error_budget;
  if (reflects) return folded_waypoint_error;
  return index < late_waypoint_index ? waypoint_error : late_waypoint_error;
}

}  // namespace

Waypoint::Waypoint(const OrbitPoint& point) : packed_(point.index << exponent_bits) {
  assert(point.index >= 0 && point.index <= last_index && point.z.exponent() < -least_exponent);
  if (point.z.exponent() < least_exponent) return;
  mantissa_ = point.z.mantissa();
  packed_ += point.z.exponent() - least_exponent;
}

// The reader must round just as this does, which is why the build forbids fusing operations.
std::vector<Waypoint> compress(const Formula& formula, Complex c, std::int64_t first,
                               std::span<const ComplexExp> points) {
  std::vector<Waypoint> waypoints;
  Complex iterated{0, 0};
  std::int64_t index = first;
  const bool reflects = formula.reflects();
  for (const ComplexExp& point : points) {
    const Complex z = point.plain();
    if (waypoints.empty() || index - waypoints.back().index() == longest_gap || size_of(z) < least_iterated_size ||
        size_of(iterated - z) > allowed_error(index, reflects) * size_of(z)) {
      waypoints.emplace_back(OrbitPoint{index, point});
      iterated = z;
    }
    iterated = formula.step(index, iterated, c);
    ++index;
  }
  return waypoints;
}

void OrbitReader::seek(std::int64_t index) {
  assert(index >= 0 && index <= waypoints_.back().index());
  // A search costs about as much as a few dozen steps.
  if (index < point_.index || index > point_.index + longest_gap / 4) {
    const auto after = std::ranges::upper_bound(waypoints_, index, {}, &Waypoint::index);
    point_ = (after - 1)->point();
    plain_ = point_.z.plain();
    next_waypoint_ = static_cast<std::size_t>(after - waypoints_.begin());
  }
  while (point_.index < index) advance();
}

}  // namespace hadal::detail
