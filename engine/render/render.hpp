#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <string_view>

#include "engine/job.hpp"
#include "engine/render/field.hpp"
#include "engine/viewport/viewport.hpp"

namespace hadal::detail {

struct Course;
struct Reference;
struct Trace;

// Everything that the pixels of a scene share.
struct Plan {
  Viewport viewport;
  IterationSettings iteration;
  std::int64_t limit = 0;                      // The scene's, or the automatic one.
  bool limit_settled = true;                   // False if the automatic limit gave up with many points undecided.
  std::shared_ptr<const Reference> reference;  // Only for perturbation.
  std::int64_t reference_length = 0;           // Iterations.
  std::int64_t reference_resumed = 0;          // Those of them that came from the cache.
  double reference_seconds = 0;
  double table_seconds = 0;
  double limit_seconds = 0;
};

// Computes the reference orbit, its skip table and the automatic limit, as far as the scene needs them.
// Throws Cancelled, or JobError if they do not fit in the job's memory.
Plan make_plan(const IterationSettings& iteration, const Viewport& viewport, const Job& job);

// On an orbit that is there already, for its own viewport or for one that viewport_on gave.
Plan plan_on(std::shared_ptr<const Trace> trace, const IterationSettings& iteration, const Viewport& viewport,
             const Job& job);

// The warning for a limit that did not settle.
std::string unsettled_limit_text(std::int64_t limit);

// What took long in a plan, for another process of the same program. From that and make_plan's arguments, it gets a
// plan that gives the same pixels.
std::string plan_bytes(const Plan& plan);
Plan plan_from_bytes(std::string_view bytes, const IterationSettings& iteration, const Viewport& viewport,
                     const Job& job);

// It refers to the plan's reference.
Course course_of(const Plan& plan);

// Iterates one point in each pixel. The bytes do not depend on the number of threads. Throws as make_plan does.
Field iterate_field(const Plan& plan, const Sampling& sampling, const Job& job);

}  // namespace hadal::detail
