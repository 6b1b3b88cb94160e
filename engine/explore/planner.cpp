#include "engine/explore/planner.hpp"

#include "engine/reference/orbit_reuse.hpp"

namespace hadal::detail {
namespace {

constexpr double far_slack = 256;
constexpr double slow_trace_seconds = 1;  // Short skips cost a window of pixels less than this.

}  // namespace

RenderPlan Planner::plan(const Scene& scene, Pixels pixels, const Job& job) {
  const Viewport viewport = choose_viewport(scene);
  if (std::optional<RenderPlan> borrowed = borrow(viewport, scene.iteration, pixels, job)) return *borrowed;
  RenderPlan plan = make_plan(scene.iteration, viewport, job);
  if (plan.orbit) {
    trace_ = plan.orbit;
    escape_ = scene.iteration.escape;
  }
  return plan;
}

std::optional<RenderPlan> Planner::borrow(const Viewport& own, const IterationSettings& iteration, Pixels pixels,
                                          const Job& job) const {
  if (own.arithmetic != Arithmetic::perturbation || !trace_) return {};
  if (escape_.radius != iteration.escape.radius || escape_.norm != iteration.escape.norm) return {};
  const bool far = pixels == Pixels::few || trace_->seconds > slow_trace_seconds;
  const std::optional<Viewport> viewport = viewport_on(*trace_, own, iteration, far ? far_slack : 1);
  if (!viewport) return {};

  RenderPlan plan = plan_on(trace_, iteration, *viewport, job);
  // An orbit that was cut off may be all that keeps the limit from settling.
  if (!plan.limit_settled && plan.is_cut_off() && plan.limit == plan.reference_length()) return {};
  return plan;
}

}  // namespace hadal::detail
