#pragma once

#include "engine/accuracy/view_scale.hpp"
#include "engine/job/buffer.hpp"
#include "engine/reference/reference_orbit.hpp"

namespace hadal::detail {

// The BLA steps along as much of a reference orbit as one view needs.
struct BlaTable {
  // A binary tree over the orbit's leaves, with each step before its two parts. So the steps that start at one point
  // stand together, the longest first, and those that start at zero open the table. Long steps start and end at the
  // deepest dips, as in Zhuoran's Imagina. The last entry is no step: it holds the end of the orbit.
  Buffer<BlaStep> steps;
  ReferenceEnd end;
  ViewScale view;

  [[nodiscard]] const OrbitPoint& end_of(const BlaStep& step) const { return steps[step.after].start; }
};

// For the orbit's own viewport, or for one that viewport_on gave. Points that come from another orbit bring its
// max_pixel_distance along. Throws Cancelled.
BlaTable make_bla_table(const ReferenceOrbit& orbit, const Viewport& viewport, double tolerance, const Job& job,
                        double least_pixel_distance = 0);

}  // namespace hadal::detail
