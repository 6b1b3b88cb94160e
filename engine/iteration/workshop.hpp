#pragma once

#include <vector>

#include "engine/iteration/batch_progress.hpp"
#include "engine/iteration/kernels.hpp"
#include "engine/iteration/work.hpp"
#include "engine/job.hpp"

namespace hadal::detail {

// What one thread needs to handle batches: the kernels, the course, and where results and tallies go.
struct Workshop {
  Kernels kernels;
  const Course& course;
  Results results;
  const Job& job;
  BatchProgress& progress;
  Work work{};
  double work_reported = 0;
  std::vector<Batch> spares{};

  // Moves the points that are marked, `marked` in number, to the end of `to`. Extents are left out of date.
  void move_marked(Batch& from, Batch& to, std::size_t marked);
  void move_all(Batch& from, Batch& to);
  // Lets another batch have this empty one's memory, which is still in the processor's cache.
  void release(Batch& batch);
  void allocate(Batch& batch);

  // Throws Cancelled, and reports progress. The batch is at this index of the reference.
  void check_in(Batch& running, std::int64_t index = 0);

  // These write the results of all the points, and empty the batch.
  void retire(Batch& whole_values, Escaped escaped);
  void retire_interior(Batch& batch);
};

}  // namespace hadal::detail
