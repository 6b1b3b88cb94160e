#pragma once

#include <span>
#include <vector>

#include "engine/formula/bla.hpp"
#include "engine/formula/direct_map.hpp"

namespace hadal::detail {

// Proofs that points never escape. A slow passage looks like convergence for as long as one likes, so neither a close
// return nor a small derivative is ever taken for one. They apply only where Formula::cycles_prove_interior.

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

// Proves a whole view interior, so that the orbit of a centre deep inside the set need not run to the limit.
// It follows a disc about one point of the reference orbit. If the disc comes back strictly inside itself for every c
// in the view, each of them has an attracting cycle.
class InteriorViewProof {
 public:
  InteriorViewProof(const Formula& formula, const FloatExp& view_radius)
      : formula_(formula), view_radius_(view_radius) {}

  // Takes later points of the orbit, from index `first`, and says whether they complete the proof.
  // After a gap it starts afresh.
  bool succeeds_with(std::int64_t first, std::span<const ComplexExp> points);
  // The same for a run of which only the start and the series are known.
  bool succeeds_with(const OrbitPoint& start, std::int64_t length, const BlaSeries& run);

 private:
  struct Disc {
    FloatExp first_radius;
    FloatExp radius;
  };

  void start_discs(const ComplexExp& centre);
  [[nodiscard]] bool has_returned(const ComplexExp& z) const;
  // Takes the point at `index`, and says whether it completes the proof.
  bool visit(std::int64_t index, const ComplexExp& z);
  void iterate_discs(const ComplexExp& z);

  Formula formula_;
  FloatExp view_radius_;
  std::int64_t index_ = 0;
  std::int64_t next_start_ = 64;
  std::int64_t deepest_ = 1;  // The least exponent of z since the discs were last started.
  ComplexExp centre_;
  std::vector<Disc> discs_;
};

}  // namespace hadal::detail
