#pragma once

#include <memory>

#include "engine/formula/pass_series.hpp"
#include "engine/reference/reference_orbit.hpp"

namespace hadal::detail {

// A dip far deeper than all before it, which may end the first of many passes.
struct PassTally {
  OrbitPoint first_end;
  FloatExp radius;   // Dips within this of zero start another such pass.
  double spent = 0;  // On iterating those. The first pass costs 1.
  double due = 0;    // When so much is spent, it is time to study them.
};

// The passes of one orbit: those that it has repeated so far, and the series that skip them. Nobody knows how many more
// will come, so a series is made once iterating its passes has cost more than making it does.
struct Passes {
  std::int64_t deepest_dip = 1;  // The least exponent of z so far.
  std::vector<PassTally> tallies;
  std::vector<std::shared_ptr<const PassSeries>> series;  // By period, from the shortest.

  // A point of a greater exponent is of no interest to note() and longest().
  [[nodiscard]] std::int64_t greatest_dip() const;
  // Takes each such point once, in order. `bits` is the orbit's full precision. Gives whether a leaf must start there.
  bool note(const OrbitPoint& point, const ComplexExp& derivative, std::int64_t bits);
  // Of the series that can skip the pass from z, and that are at most so long.
  [[nodiscard]] const PassSeries* longest(const ComplexExp& z, const ComplexExp& derivative,
                                          std::int64_t most = Waypoint::last_index) const;

  [[nodiscard]] bool is_study_due() const;
  // Turns each tally that is due into a series, or puts it off, or drops it. The orbit has its leaves so far.
  // `heartbeat` is called often, one call at a time. Throws Cancelled.
  void study(const ReferenceOrbit& orbit, const Job& job, const std::function<void()>& heartbeat);
};

}  // namespace hadal::detail
