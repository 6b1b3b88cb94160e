#pragma once

#include "engine/iteration/course.hpp"
#include "engine/iteration/work.hpp"

namespace hadal {

// One point in each square cell of `spacing` pixels, in rows from the top.
// Larger cells are probed at staggered pixels, so that a thin line along a row or a column gets its share of them.
struct Grid {
  int spacing = 1;
  Complex shift{0, 0};  // From the pixel's centre, to the right and up the picture.

  [[nodiscard]] int cells(int pixels) const { return (pixels + spacing - 1) / spacing; }
};

// Iterates the grid tile by tile on all threads, and reports progress under `phase`. Results are in the grid's order.
// Tiles are fixed, so the results do not depend on the threads.
Work iterate_grid(const Viewport& viewport, const Course& course, const Grid& grid, const Results& results, Phase phase,
                  const Job& job);

}  // namespace hadal
