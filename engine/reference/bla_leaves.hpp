#pragma once

#include "engine/reference/reference_iterator.hpp"

namespace hadal::detail {

// Cuts a chunk into leaves at its dips, where it passes near zero, and finds their series.
std::vector<BlaLeaf> make_leaves(const OrbitChunk& chunk, const IterationSettings& iteration);

}  // namespace hadal::detail
