#pragma once

#include <optional>
#include <vector>

#include "engine/iteration/loop_map.hpp"

namespace hadal::detail {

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

// Where results go, each at its point's id. The meanings are those of Field; all but `smooth` may be null.
struct Results {
  double* smooth = nullptr;
  float* distance_x = nullptr;
  float* distance_y = nullptr;
  // The count n, or infinity. At small escape radii the smooth count does not determine it.
  double* whole = nullptr;
  float* phase = nullptr;  // arg z(n) in turns, from 0 to below 1. It is 0 where the point does not escape.

  // These write `whole` and `phase`, where they are asked for.
  void write_escape(std::size_t id, double count, Complex z) const;
  void write_no_escape(std::size_t id) const;
  [[nodiscard]] bool wants_escapes() const { return whole != nullptr || phase != nullptr; }
};

}  // namespace hadal::detail
