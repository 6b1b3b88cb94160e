#pragma once

#include <cstdint>
#include <deque>
#include <span>
#include <vector>

#include "engine/reference/clearance.hpp"
#include "precision/wide.hpp"

namespace hadal::detail {

struct OrbitPoint {
  std::int64_t index = 0;
  WideComplex z;
};

// A point so near the edge of the escape region that its rounded value cannot tell the clearance.
struct Graze {
  std::int64_t index = 0;
  EscapeMargin margin;
};

// The margin of a point of the orbit that has these grazes, which are in order.
EscapeMargin escape_margin(const Escape& escape, std::span<const Graze> grazes, const OrbitPoint& point);

// An OrbitPoint in 24 bytes.
class Waypoint {
 public:
  static constexpr std::int64_t last_index = (std::int64_t{1} << 39) - 1;

  Waypoint() = default;
  explicit Waypoint(const OrbitPoint& point);

  [[nodiscard]] std::int64_t index() const { return packed_ >> exponent_bits; }
  [[nodiscard]] OrbitPoint point() const {
    return {index(), WideComplex(mantissa_, (packed_ & ((1 << exponent_bits) - 1)) + least_exponent)};
  }

 private:
  // Room for 1e-2500000, below the last digit that a coordinate may have.
  static constexpr int exponent_bits = 24;
  static constexpr std::int64_t least_exponent = -(1 << (exponent_bits - 1));

  Complex mantissa_{0, 0};
  std::int64_t packed_ = 0;
};

// The points of a reference orbit, compressed. Between two waypoints the orbit is iterated again in doubles; a
// waypoint stands wherever that would stray by more than 2^-44 of the point, or by 2^-40 far along a long orbit.
struct Orbit {
  Complex parameter{0, 0};
  std::deque<Waypoint> waypoints;  // Grows without a second copy.
  std::vector<Graze> grazes;
};

// The waypoints for consecutive points from index `first`. The first point is always one.
std::vector<Waypoint> choose_waypoints(Complex parameter, std::int64_t first, std::span<const WideComplex> points);

// Reads an orbit forward from any index.
class OrbitReader {
 public:
  explicit OrbitReader(const Orbit& orbit) : orbit_(&orbit), point_(orbit.waypoints.front().point()) {}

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

}  // namespace hadal::detail
