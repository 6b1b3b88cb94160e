#include "engine/explore/planner.hpp"

#include "engine/reference/reference.hpp"
#include "engine/render/auto_limit.hpp"

namespace hadal::detail {
namespace {

constexpr double far_slack = 256;
constexpr double slow_trace_seconds = 1;  // Short skips cost a window of pixels less than this.

}  // namespace

Plan Planner::plan(const Scene& scene, Pixels pixels, const Job& job) {
  const Viewport viewport = choose_viewport(scene);
  if (std::optional<Plan> borrowed = borrow(viewport, scene.iteration, pixels, job)) return *borrowed;
  Plan plan = make_plan(scene.iteration, viewport, job);
  if (plan.reference) {
    trace_ = plan.reference->trace;
    escape_ = scene.iteration.escape;
  }
  return plan;
}

std::optional<Plan> Planner::borrow(const Viewport& own, const IterationSettings& iteration, Pixels pixels,
                                    const Job& job) const {
  if (own.arithmetic != Arithmetic::perturbation || !trace_) return {};
  if (escape_.radius != iteration.escape.radius || escape_.norm != iteration.escape.norm) return {};
  const bool far = pixels == Pixels::few || trace_->seconds > slow_trace_seconds;
  const std::optional<Viewport> viewport = viewport_on(*trace_, own, iteration, far ? far_slack : 1);
  if (!viewport) return {};

  const auto reference = std::make_shared<const Reference>(make_reference(trace_, *viewport, iteration, job));
  const AutomaticLimit found =
      iteration.limit ? AutomaticLimit{*iteration.limit} : find_limit(*viewport, iteration, reference.get(), job);
  // An orbit that was cut off may be all that keeps the limit from settling.
  if (!found.settled && reference->ending == Ending::limit && found.limit == reference->length()) return {};
  return Plan{.viewport = *viewport,
              .iteration = iteration,
              .limit = found.limit,
              .limit_settled = found.settled,
              .reference = reference};
}

}  // namespace hadal::detail
