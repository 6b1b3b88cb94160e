#include "engine/reference/orbit.hpp"

#include <algorithm>

#include "engine/reference/clearance.hpp"

namespace hadal::detail {
namespace {

constexpr double smallest_shadow = 0x1p-40;
constexpr std::int64_t longest_gap = 128;  // Bounds the cost of a seek.

// A delta takes on this relative error in each plain iteration. The looser bound stores a third less.
double stray_at(std::int64_t index) { return index < (1 << 22) ? 0x1p-44 : 0x1p-40; }

// Writer and reader must round alike, which is why the build forbids fusing these operations.
Complex shadow_step(Complex z, Complex parameter) { return z * z + parameter; }

}  // namespace

Waypoint::Waypoint(const OrbitPoint& point) : packed_(point.index << exponent_bits) {
  if (point.z.exponent() < least_exponent) return;
  mantissa_ = point.z.mantissa();
  packed_ += point.z.exponent() - least_exponent;
}

EscapeMargin escape_margin(const Escape& escape, std::span<const Graze> grazes, const OrbitPoint& point) {
  const auto graze = std::lower_bound(grazes.begin(), grazes.end(), point.index,
                                      [](const Graze& a, std::int64_t index) { return a.index < index; });
  if (graze != grazes.end() && graze->index == point.index) return graze->margin;
  return escape_margin(escape, point.z);
}

std::vector<Waypoint> choose_waypoints(Complex parameter, std::int64_t first, std::span<const WideComplex> points) {
  std::vector<Waypoint> waypoints;
  Complex shadow{0, 0};
  std::int64_t index = first;
  for (const WideComplex& point : points) {
    const Complex z = point.plain();
    if (waypoints.empty() || index - waypoints.back().index() == longest_gap || size_of(z) < smallest_shadow ||
        size_of(shadow - z) > stray_at(index) * size_of(z)) {
      waypoints.emplace_back(OrbitPoint{index, point});
      shadow = z;
    }
    shadow = shadow_step(shadow, parameter);
    ++index;
  }
  return waypoints;
}

void OrbitReader::seek(std::int64_t index) {
  if (index < point_.index || index > point_.index + longest_gap / 4) {
    const std::deque<Waypoint>& waypoints = orbit_->waypoints;
    const auto after = std::upper_bound(waypoints.begin(), waypoints.end(), index,
                                        [](std::int64_t wanted, const Waypoint& a) { return wanted < a.index(); });
    point_ = (after - 1)->point();
    plain_ = point_.z.plain();
    next_waypoint_ = static_cast<std::size_t>(after - waypoints.begin());
  }
  while (point_.index < index) advance();
}

void OrbitReader::advance() {
  const std::deque<Waypoint>& waypoints = orbit_->waypoints;
  if (next_waypoint_ < waypoints.size() && waypoints[next_waypoint_].index() == point_.index + 1) {
    point_ = waypoints[next_waypoint_++].point();
    plain_ = point_.z.plain();
  } else {
    plain_ = shadow_step(plain_, orbit_->parameter);
    point_ = {point_.index + 1, WideComplex(plain_)};
  }
}

}  // namespace hadal::detail
