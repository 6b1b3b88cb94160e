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

// Iterates any points of a view together, at most tile_side squared of them. Neighbours run fastest. The field that it
// gives begins with their results. That may be changed, and lasts until the next call.
using BatchRunner = std::function<Field&(std::span<const Complex> offsets)>;

// A good number of points for a batch.
int batch_points(const Viewport& viewport);

// Calls task(0) to task(count - 1) from several threads. A task may run several batches, and choose the points of one
// by the results of another. Progress counts on one batch for each. The sampling's shift is not used.
Work iterate_batches(const RenderPlan& plan, const Sampling& sampling, std::size_t count,
                     const std::function<void(std::size_t, const BatchRunner&)>& task, const Job& job);

}  // namespace hadal::detail
