#include "engine/reference/orbit.hpp"

#include <algorithm>

#include "engine/reference/clearance.hpp"

namespace hadal {
namespace {

constexpr double stray = 0x1p-44;
constexpr double smallest_shadow = 0x1p-40;
constexpr std::int64_t longest_gap = 128;  // Bounds the cost of a seek.

// Writer and reader must round alike, which is why the build forbids fusing these operations.
Complex shadow_step(Complex z, Complex parameter) { return z * z + parameter; }

}  // namespace

WideReal clearance(const Escape& escape, std::span<const Graze> grazes, const OrbitPoint& point) {
  const auto graze = std::lower_bound(grazes.begin(), grazes.end(), point.index,
                                      [](const Graze& a, std::int64_t index) { return a.index < index; });
  if (graze != grazes.end() && graze->index == point.index) return graze->clearance;
  return WideReal(clearance(escape, point.z.plain()));
}

std::vector<OrbitPoint> choose_waypoints(Complex parameter, std::int64_t first, std::span<const WideComplex> points) {
  std::vector<OrbitPoint> waypoints;
  Complex shadow{0, 0};
  std::int64_t index = first;
  for (const WideComplex& point : points) {
    const Complex z = point.plain();
    if (waypoints.empty() || index - waypoints.back().index == longest_gap || size_of(z) < smallest_shadow ||
        size_of(shadow - z) > stray * size_of(z)) {
      waypoints.push_back({index, point});
      shadow = z;
    }
    shadow = shadow_step(shadow, parameter);
    ++index;
  }
  return waypoints;
}

void OrbitReader::seek(std::int64_t index) {
  if (index < point_.index || index > point_.index + longest_gap / 4) {
    const std::deque<OrbitPoint>& waypoints = orbit_->waypoints;
    const auto after = std::upper_bound(waypoints.begin(), waypoints.end(), index,
                                        [](std::int64_t wanted, const OrbitPoint& a) { return wanted < a.index; });
    point_ = *(after - 1);
    plain_ = point_.z.plain();
    next_waypoint_ = static_cast<std::size_t>(after - waypoints.begin());
  }
  while (point_.index < index) advance();
}

void OrbitReader::advance() {
  const std::deque<OrbitPoint>& waypoints = orbit_->waypoints;
  if (next_waypoint_ < waypoints.size() && waypoints[next_waypoint_].index == point_.index + 1) {
    point_ = waypoints[next_waypoint_++];
    plain_ = point_.z.plain();
  } else {
    plain_ = shadow_step(plain_, orbit_->parameter);
    point_ = {point_.index + 1, WideComplex(plain_)};
  }
}

}  // namespace hadal
