#include "engine/explore/planner.hpp"

#include "engine/reference/orbit_reuse.hpp"
#include "engine/scene/identity.hpp"

namespace hadal::detail {
namespace {

constexpr double far_slack = 256;         // Eight doublings of the zoom, which a wheel takes some seconds to cover.
constexpr double slow_orbit_seconds = 1;  // Short BLA steps cost a window of pixels less than this.

}  // namespace

RenderPlan Planner::plan(const Scene& scene, Pixels pixels, const Job& job) {
  const Viewport viewport = choose_viewport(scene);
  if (std::optional<RenderPlan> borrowed = borrow(viewport, scene.iteration, pixels, job)) return *borrowed;
  RenderPlan plan = make_plan(scene.iteration, viewport, job);
  if (plan.orbit) {
    orbit_ = plan.orbit;
    identity_ = orbit_identity(scene.iteration);
  }
  return plan;
}

std::optional<RenderPlan> Planner::borrow(const Viewport& own, const IterationSettings& iteration, Pixels pixels,
                                          const Job& job) const {
  if (own.arithmetic != Arithmetic::perturbation || !orbit_) return {};
  if (identity_ != orbit_identity(iteration)) return {};
  const bool far = pixels == Pixels::few || orbit_->seconds > slow_orbit_seconds;
  const std::optional<Viewport> viewport = viewport_on(*orbit_, own, iteration, far ? far_slack : 1);
  if (!viewport) return {};

  RenderPlan plan = plan_on(orbit_, iteration, *viewport, job);
  // An orbit that was cut off may be all that keeps the limit from settling.
  if (!plan.limit_settled && plan.is_cut_off() && plan.limit == plan.reference_length()) return {};
  return plan;
}

}  // namespace hadal::detail
