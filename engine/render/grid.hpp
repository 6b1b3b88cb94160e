#pragma once

#include "engine/iteration/course.hpp"
#include "engine/iteration/work.hpp"

namespace hadal {

// Points of a picture in rows from the top: point (x, y) is at `corner + (x, y) * spacing`, in pixels from the top
// left.
struct Grid {
  int width = 0;
  int height = 0;
  double spacing = 1;
  double left = 0.5;
  double top = 0.5;
};

// Iterates the grid tile by tile on all threads, and reports progress under `phase`. Results are in the grid's order.
// Tiles are fixed, so the results do not depend on the threads.
Work iterate_grid(const Viewport& viewport, const Course& course, const Grid& grid, const Results& results, Phase phase,
                  const Job& job);

}  // namespace hadal
