#pragma once

#include "engine/iteration/tile_scratch.hpp"

namespace hadal::detail {

// Cycles are sought after so many steps, when most of the outside has gone, and then at doubling intervals.
inline constexpr std::int64_t first_cycle_search = 128;

// Retires the points for which it finds an attracting cycle, at a cost in step with the steps done so far.
// The batch's values, added to `reference` and times `to_w`, are values of w.
void retire_cycles(TileScratch& scratch, Batch& batch, const DirectMap& map, const ComplexExp& reference,
                   const ComplexExp& to_w, std::int64_t steps_done);

// The same for a formula whose cycles prove nothing: it retires the whole values that lie in a trap of their own.
void retire_trapped(TileScratch& scratch, Batch& batch, const DirectMap& map, const ComplexExp& to_w,
                    std::int64_t steps_done);

// Retires the deltas that lie in the reference's trap, which has this radius.
void retire_within(TileScratch& scratch, Batch& batch, const FloatExp& radius);

// Retires the points that lie in the map's main cardioid or its disc of period 2.
void retire_main_components(TileScratch& scratch, Batch& batch, const DirectMap& map);

}  // namespace hadal::detail
