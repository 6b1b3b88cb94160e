#pragma once

#include <memory>
#include <string>
#include <vector>

#include "engine/formula/direct_map.hpp"
#include "engine/iteration/critical_orbits.hpp"

namespace hadal::detail {

// Everything that the points of one view share. It is cheap to copy.
struct RenderPlan {
  Viewport viewport;
  IterationSettings iteration;
  std::int64_t limit = 0;     // The scene's, or the automatic one.
  bool limit_settled = true;  // False if the automatic limit gave up with many points undecided.
  DirectMap direct{};         // The formula itself. Under perturbation it is monitored.

  // Only for perturbation.
  std::shared_ptr<const ReferenceOrbit> orbit{};
  std::shared_ptr<const BlaTable> bla{};
  std::shared_ptr<CriticalOrbits> critical_orbits{};
  // The approximation transformation, if any, of each BLA step that starts at index zero, the longest first.
  std::vector<std::optional<DirectMap>> transformations{};

  double reference_seconds = 0;
  double bla_seconds = 0;
  double limit_seconds = 0;

  [[nodiscard]] std::int64_t reference_length() const { return bla ? bla->end.point.index : 0; }
  // Whether the reference orbit ends only because it was given too low a limit.
  [[nodiscard]] bool is_cut_off() const { return bla && bla->end.reason == Ending::limit; }
};

// Computes the reference orbit, its BLA table and the automatic limit, as far as the view needs them.
// Throws Cancelled, or JobError if they do not fit in the job's memory.
RenderPlan make_plan(const IterationSettings& iteration, const Viewport& viewport, const Job& job);

// On an orbit that is there already, for its own viewport or for one that viewport_on gave.
RenderPlan plan_on(std::shared_ptr<const ReferenceOrbit> orbit, const IterationSettings& iteration,
                   const Viewport& viewport, const Job& job);

// The warning for a limit that did not settle.
std::string unsettled_limit_text(std::int64_t limit);

// What took long in a plan, for another process of the same program. From that and make_plan's arguments, it gets a
// plan that gives the same pixels.
std::string plan_bytes(const RenderPlan& plan);
RenderPlan plan_from_bytes(std::string_view bytes, const IterationSettings& iteration, const Viewport& viewport,
                           const Job& job);

}  // namespace hadal::detail
