#pragma once

#include "engine/iteration/tile_scratch.hpp"

namespace hadal::detail {

// Iterates each point at the viewport's precision with no shortcut, writes its result, and empties the batch.
void iterate_in_mpfr(TileScratch& scratch, Batch& batch);

}  // namespace hadal::detail
