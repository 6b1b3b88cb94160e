#pragma once

#include <numbers>
#include <span>

#include "engine/scene/iteration_settings.hpp"

namespace hadal::detail {

// The smooth count leaves out the c in the steps after the escape, so it jumps where the whole count changes. This is
// about the largest such jump near the set, in counts. It may be infinite, and is zero from the default radius upward.
double band_edge_jump(const IterationSettings& iteration);

struct CountRow {
  std::span<const double> smooth{};
  std::span<const double> whole{};  // Needed only if there are jumps.
};

// A row and its neighbours. Those beyond the picture's top or bottom are empty.
struct CountRows {
  CountRow above;
  CountRow row;
  CountRow below;
  CountRow second{};  // In the top or bottom row: the row two further in, if it is at hand.
};

// As estimate_distances, but up to `jump` of a step across a band's edge is taken for no slope.
void estimate_across_band_edges(const CountRows& rows, double jump, std::span<float> distance_x,
                                std::span<float> distance_y, double log_degree = std::numbers::ln2);

}  // namespace hadal::detail
