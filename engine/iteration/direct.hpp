#pragma once

#include "engine/iteration/tile_scratch.hpp"

namespace hadal::detail {

// Runs plain values of w through the map. Interior points are retired, and those that cannot keep to the monitor's
// budget go to `redo`. The others stay in the batch, just beyond the exit or at the limit. For the formula itself, the
// exit is the scene's escape.
void iterate_directly(TileScratch& scratch, Batch& batch, const DirectMap& map, Batch& redo);

}  // namespace hadal::detail
