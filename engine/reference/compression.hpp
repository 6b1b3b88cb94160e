#pragma once

#include <cassert>
#include <deque>
#include <span>
#include <vector>

#include "engine/formula/formula.hpp"

namespace hadal::detail {

// A reference orbit is compressed as Zhuoran proposed: it is iterated again in doubles, and a waypoint holds the true
// point wherever that would stray too far. This is an OrbitPoint in 24 bytes.
class Waypoint {
 public:
  static constexpr std::int64_t last_index = (std::int64_t{1} << 39) - 1;

  Waypoint() = default;
  explicit Waypoint(const OrbitPoint& point);

  [[nodiscard]] std::int64_t index() const { return packed_ >> exponent_bits; }
  [[nodiscard]] OrbitPoint point() const {
    return {index(), ComplexExp(mantissa_, (packed_ & ((1 << exponent_bits) - 1)) + least_exponent)};
  }

 private:
  // Room for 1e-2500000, below the last digit that a coordinate may have.
  static constexpr int exponent_bits = 24;
  static constexpr std::int64_t least_exponent = -(1 << (exponent_bits - 1));

  Complex mantissa_{0, 0};
  std::int64_t packed_ = 0;
};

// A smaller point is always a waypoint: a sum of numbers near 1 has few right digits left, and may be out of range.
inline constexpr double least_iterated_size = 0x1p-40;

// The waypoints for consecutive points of the orbit of c, from index `first`. The first point is always one.
std::vector<Waypoint> compress(const Formula& formula, Complex c, std::int64_t first,
                               std::span<const ComplexExp> points);

// Decompresses an orbit forward from any index. It refers to the waypoints.
class OrbitReader {
 public:
  OrbitReader(const Formula& formula, Complex c, const std::deque<Waypoint>& waypoints)
      : formula_(formula), c_(c), waypoints_(waypoints), point_(waypoints.front().point()) {}

  void seek(std::int64_t index);
  void advance();

  [[nodiscard]] const OrbitPoint& point() const { return point_; }
  [[nodiscard]] Complex plain() const { return plain_; }

 private:
  Formula formula_;
  Complex c_;
  const std::deque<Waypoint>& waypoints_;
  OrbitPoint point_;
  Complex plain_ = point_.z.plain();
  std::size_t next_waypoint_ = 1;
};

inline void OrbitReader::advance() {
  assert(next_waypoint_ < waypoints_.size());  // The orbit's last point is a waypoint.
  if (waypoints_[next_waypoint_].index() == point_.index + 1) {
    point_ = waypoints_[next_waypoint_++].point();
    plain_ = point_.z.plain();
  } else {
    plain_ = formula_.step(point_.index, plain_, c_);
    point_ = {point_.index + 1, ComplexExp(plain_)};
  }
}

}  // namespace hadal::detail
