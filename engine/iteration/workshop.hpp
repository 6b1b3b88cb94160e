#pragma once

#include "engine/iteration/kernels.hpp"
#include "engine/iteration/work.hpp"
#include "engine/job.hpp"

namespace hadal {

// What one thread needs to handle batches: the kernels, the course, and where results and tallies go.
struct Workshop {
  Kernels kernels;
  const Course& course;
  Results results;
  const Job& job;
  Work work;

  // Moves the points that are marked, `marked` in number, to the end of `to`. Extents are left out of date.
  void move_marked(Batch& from, Batch& to, std::size_t marked) const;
  void move_all(Batch& from, Batch& to) const;

  // These write the results of all the points, and empty the batch.
  void retire(Batch& whole_values, bool known_escaped = false);
  void retire_interior(Batch& batch);
};

}  // namespace hadal
