#pragma once

#include <memory>
#include <optional>

#include "engine/reference/skip_table.hpp"
#include "engine/reference/trace.hpp"

namespace hadal::detail {

// As much of an orbit as one view needs, and the skips along it.
struct Reference {
  std::shared_ptr<const Trace> trace;
  SkipTable skips;
  Ending ending = Ending::unfinished;
  // Bounds |delta| / |dz/dc| in pixels: a relative error in a delta, times this, is a displacement.
  double lever = 0;
  double table_seconds = 0;

  [[nodiscard]] std::int64_t length() const { return skips.back().start.index; }
};

// Throws Cancelled, or JobError if it outgrows the job's memory.
Reference make_reference(const Viewport& viewport, const IterationSettings& iteration, std::int64_t limit,
                         const Job& job);

// The same pixels, measured from the trace's centre. Nothing if the trace cannot serve them: they are too far off or
// too fine for it, or it ends too soon. The escape rule must be the trace's. A wider view is nearly always served.
// "Too far" is where iterating would be slow, and `slack` multiplies it.
std::optional<Viewport> viewport_on(const Trace& trace, const Viewport& viewport, const IterationSettings& iteration,
                                    double slack = 1);

// Builds only the skips, for the trace's own viewport or for one that viewport_on gave.
Reference make_reference(std::shared_ptr<const Trace> trace, const Viewport& viewport,
                         const IterationSettings& iteration, const Job& job);

}  // namespace hadal::detail
