#include "engine/explore/planner.hpp"

#include "engine/reference/reference.hpp"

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

  Plan plan = plan_on(trace_, iteration, *viewport, job);
  // An orbit that was cut off may be all that keeps the limit from settling.
  if (!plan.limit_settled && plan.reference->ending == Ending::limit && plan.limit == plan.reference->length())
    return {};
  return plan;
}

}  // namespace hadal::detail
