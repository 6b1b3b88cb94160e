#pragma once

#include <vector>

#include "engine/iteration/batch_progress.hpp"
#include "engine/iteration/render_plan.hpp"
#include "engine/kernels/kernels.hpp"

namespace hadal::detail {

// What one thread keeps while it iterates a tile: spare memory for batches, its tallies, and where results go.
struct TileScratch {
  const RenderPlan& plan;
  const Job& job;
  Field& field;
  BatchProgress progress;
  Kernels kernels = kernels_for(job.instructions, plan.iteration.formula);
  double limit = static_cast<double>(plan.limit);
  Work work{};
  double work_reported = 0;
  double next_report = 0;  // In iterations of `work`.
  std::vector<Batch> spares{};

  // Moves the points that are marked, `marked` in number, to the end of `to`. Extents are left out of date.
  void move_marked(Batch& from, Batch& to, std::size_t marked);
  // Joins the extents and the greatest counts.
  void move_all(Batch& from, Batch& to);
  // Lets another batch have this empty one's memory, which is still in the processor's cache.
  void release(Batch& batch);
  void allocate(Batch& batch);

  // Throws Cancelled, and reports progress. The batch is at this index of the reference.
  void poll(Batch& running, std::int64_t index = 0);

  // These write the results of all the points, and empty the batch.
  void retire(Batch& whole_values, Escaped escaped);
  void retire_interior(Batch& batch);
};

}  // namespace hadal::detail
