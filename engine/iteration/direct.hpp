#pragma once

#include "engine/iteration/tile_scratch.hpp"

namespace hadal::detail {

// Cycles are sought after so many steps, when most of the outside has gone, and then at doubling intervals.
inline constexpr std::int64_t first_cycle_search = 128;

// Runs plain values of w through the map. Interior points are retired, and those that pass the monitor's budget go to
// `redo`. The others stay in the batch, just beyond the exit or at the limit. For the formula itself, the exit is the
// scene's escape.
void iterate_directly(TileScratch& scratch, Batch& batch, const DirectMap& map, Batch& redo);

// Retires the points for which it finds an attracting cycle, at a cost in step with the steps done so far.
// The batch's values, added to `reference` and times `to_w`, are values of w.
void retire_cycles(TileScratch& scratch, Batch& batch, const DirectMap& map, const ComplexExp& reference,
                   const ComplexExp& to_w, std::int64_t steps_done);

// Retires the points that lie in the map's main cardioid or its disc of period 2.
void retire_main_components(TileScratch& scratch, Batch& batch, const DirectMap& map);

}  // namespace hadal::detail
