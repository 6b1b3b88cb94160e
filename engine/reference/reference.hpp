#pragma once

#include "engine/job.hpp"
#include "engine/reference/skip_table.hpp"
#include "engine/viewport/viewport.hpp"

namespace hadal {

// The orbit of a view's centre, and the skips along it.
struct Reference {
  Orbit orbit;
  SkipTable skips;
  Ending ending = Ending::unfinished;
  // Bounds |delta| / |dz/dc| in pixels: a relative error in a delta, times this, is a displacement.
  double lever = 0;
  std::int64_t resumed = 0;  // Iterations that came from the cache.
  double orbit_seconds = 0;
  double table_seconds = 0;

  [[nodiscard]] std::int64_t length() const { return skips.back().start.index; }
};

// Throws Cancelled, or JobError if it outgrows the job's memory.
Reference make_reference(const Viewport& viewport, const IterationSettings& iteration, std::int64_t limit,
                         const Job& job);

}  // namespace hadal
