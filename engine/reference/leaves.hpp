#pragma once

#include <vector>

#include "engine/reference/skip_map.hpp"
#include "engine/reference/tracer.hpp"

namespace hadal::detail {

// A shortest run of the skip table. It ends where the next one starts.
struct Leaf {
  OrbitPoint start;
  WideReal room;  // As then_enter() takes it, for the start. Zero if no run may pass there.
  SkipMap map;
};

// Cuts a stretch into leaves at its dips, and finds their maps.
std::vector<Leaf> make_leaves(const Stretch& stretch, const Escape& escape);

// `first`, and then `second`, which starts at this leaf.
SkipMap join(const SkipMap& first, const Leaf& start, const SkipMap& second);

}  // namespace hadal::detail
