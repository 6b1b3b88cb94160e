#pragma once

#include "engine/iteration/tile_scratch.hpp"

namespace hadal::detail {

// These take the points of a batch one at a time, write their results, and empty it.

// From the start, at the viewport's precision and with no shortcut.
void iterate_in_mpfr(TileScratch& scratch, Batch& batch);

// From their whole values, in floatexp. It is for the last steps of points that are beyond the range of the kernels.
void finish_in_floatexp(TileScratch& scratch, Batch& batch);

}  // namespace hadal::detail
