#pragma once

#include <optional>
#include <vector>

#include "engine/iteration/loop_map.hpp"

namespace hadal {

// Everything about iterating the points of one view that does not change from point to point.
struct Course {
  WideComplex pixel;
  double reach = 0;
  bool flip = false;
  Escape escape;
  double limit = 0;
  LoopMap formula;
  const Reference* reference = nullptr;  // None on the float and double rungs.
  // One for each skip that starts at index zero, the longest first.
  std::vector<std::optional<LoopMap>> loops;
};

Course make_course(const Viewport& viewport, const IterationSettings& iteration, std::int64_t limit,
                   const Reference* reference);

// Where results go, each at its point's id. The meanings are those of Field; the distances may be null.
struct Results {
  double* smooth = nullptr;
  float* distance_x = nullptr;
  float* distance_y = nullptr;
};

}  // namespace hadal
