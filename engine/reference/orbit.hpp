#pragma once

#include <cstdint>
#include <deque>
#include <span>
#include <vector>

#include "engine/scene/escape.hpp"
#include "precision/wide.hpp"

namespace hadal {

struct OrbitPoint {
  std::int64_t index = 0;
  WideComplex z;
};

// A point so near the edge of the escape region that its rounded value cannot tell the clearance.
struct Graze {
  std::int64_t index = 0;
  WideReal clearance;
};

// The clearance of a point of the orbit that has these grazes, which are in order.
WideReal clearance(const Escape& escape, std::span<const Graze> grazes, const OrbitPoint& point);

// The points of a reference orbit, compressed. Between two waypoints the orbit is iterated again in doubles; a
// waypoint stands wherever that would stray by more than 2^-44 of the point.
struct Orbit {
  Complex parameter{0, 0};
  std::deque<OrbitPoint> waypoints;  // Grows without a second copy.
  std::vector<Graze> grazes;
};

// The waypoints for consecutive points from index `first`. The first point is always one.
std::vector<OrbitPoint> choose_waypoints(Complex parameter, std::int64_t first, std::span<const WideComplex> points);

// Reads an orbit forward from any index.
class OrbitReader {
 public:
  explicit OrbitReader(const Orbit& orbit) : orbit_(&orbit), point_(orbit.waypoints.front()) {}

  void seek(std::int64_t index);
  void advance();
  [[nodiscard]] const OrbitPoint& point() const { return point_; }
  [[nodiscard]] Complex plain() const { return plain_; }

 private:
  const Orbit* orbit_;
  OrbitPoint point_;
  Complex plain_{0, 0};
  std::size_t next_waypoint_ = 1;
};

}  // namespace hadal
