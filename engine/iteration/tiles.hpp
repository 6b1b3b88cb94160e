#pragma once

#include <functional>
#include <span>
#include <vector>

#include "engine/field/field.hpp"
#include "engine/iteration/render_plan.hpp"

namespace hadal::detail {

// These iterate points tile by tile on all threads. Tiles are fixed, so the results do not depend on the threads.
// They report Phase::pixels, and throw Cancelled.

// A tile's columns of doubles then fit in a core's second-level cache.
constexpr int tile_side = 64;

// One point in each pixel. Throws JobError if the field does not fit in the job's memory.
Field iterate_field(const RenderPlan& plan, const Sampling& sampling, const Job& job);

// The same for some rows. If they begin and end with tiles, they get the very values of the whole picture.
Field iterate_rows(const RenderPlan& plan, const Sampling& sampling, Rows rows, const Job& job);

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
Work iterate_batches(const RenderPlan& plan, const Sampling& sampling, const Batches& batches, const Job& job);

}  // namespace hadal::detail
