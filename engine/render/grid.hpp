#pragma once

#include <functional>
#include <span>
#include <vector>

#include "engine/iteration/course.hpp"
#include "engine/render/field.hpp"

namespace hadal::detail {

constexpr int tile_side = 64;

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

// The same for some rows of pixels. If they begin and end with tiles, they get the very values of the whole picture.
Field iterate_rows(const Viewport& viewport, const Course& course, const Sampling& sampling, Rows rows, const Job& job);

// Any points of a view, in batches whose points are run together. Both functions are called from several threads.
struct Batches {
  std::size_t count = 0;
  // Appends a batch's offsets, at most tile_side squared. Neighbours run fastest.
  std::function<void(std::size_t batch, std::vector<Complex>& offsets)> place;
  // The field begins with their results, and may be changed.
  std::function<void(std::size_t batch, std::span<const Complex> offsets, Field& results)> take;
};

// A good number of points for a batch.
int batch_points(const Viewport& viewport);

// The sampling's shift is not used.
Work iterate_batches(const Viewport& viewport, const Course& course, const Sampling& sampling, const Batches& batches,
                     const Job& job);

}  // namespace hadal::detail
