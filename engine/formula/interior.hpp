#pragma once

#include <span>
#include <vector>

#include "engine/formula/bla.hpp"
#include "engine/formula/direct_map.hpp"

namespace hadal::detail {

// Proofs that points never escape. A slow passage looks like convergence for as long as one likes, so neither a close
// return nor a small derivative is ever taken for one. Those by cycles apply only where Formula::cycles_prove_interior.

// Whether any point within `reach` pixels can be in the map's main cardioid or its disc of period 2.
// QuadraticLanes tests each point.
bool may_meet_main_components(const DirectMap& map, double reach);

// An attracting cycle of a DirectMap.
struct Cycle {
  std::int64_t period = 0;
  Complex point{};
  double interior_radius = 0;  // Every offset within so many pixels is interior too.
};

// Looks at the next `steps` of the orbit from w for a likely cycle, and tries to prove it.
std::optional<Cycle> find_cycle(const DirectMap& map, Complex offset, Complex w, std::int64_t steps);
// Tries Newton's method from a guess, such as a neighbour's cycle.
std::optional<Cycle> prove_cycle(const DirectMap& map, Complex offset, Cycle guess);

// Every orbit that is within this radius of a point of the reference, at its index, never escapes.
struct Trap {
  OrbitPoint point;
  FloatExp radius;
};

// Spares the orbit of a centre deep inside the set from running to the limit. It follows a disc about one point of the
// orbit. If the disc comes back strictly inside itself for every c in the view, it is a trap. Each c then has an
// attracting cycle, which for z^2 + c proves the whole view interior.
class InteriorViewProof {
 public:
  InteriorViewProof(const Formula& formula, const FloatExp& view_radius)
      : formula_(formula), view_radius_(formula.is_julia() ? FloatExp() : view_radius) {}

  // Takes later points of the orbit, from index `first`, and says whether they complete the proof.
  // After a gap it starts afresh.
  bool succeeds_with(std::int64_t first, std::span<const ComplexExp> points);
  // The same for a run of z^2 + c, of which only the start and the series are known.
  bool succeeds_with(const OrbitPoint& start, std::int64_t length, const BlaSeries& run);
  // Once it has succeeded.
  [[nodiscard]] const Trap& trap() const { return trap_; }

 private:
  struct Disc {
    FloatExp first_radius;
    FloatExp radius;
  };

  void start_discs(const OrbitPoint& centre);
  bool has_returned(const OrbitPoint& point);
  // Takes the point at `index`, and says whether it completes the proof, if it may.
  bool visit(std::int64_t index, const ComplexExp& z, bool may_complete = true);
  void iterate_discs(const OrbitPoint& point);

  Formula formula_;
  FloatExp view_radius_;
  std::int64_t index_ = 0;
  std::int64_t next_start_ = 64;
  std::int64_t deepest_ = 1;  // The least exponent of z since the discs were last started.
  OrbitPoint centre_;
  std::vector<Disc> discs_;  // The largest first.
  Trap trap_;
};

}  // namespace hadal::detail
