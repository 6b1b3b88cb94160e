#include "engine/iteration/critical_orbits.hpp"

#include <tbb/task_arena.h>

#include "engine/iteration/render_plan.hpp"

namespace hadal::detail {
namespace {

// The points of a Julia set come to the orbit of zero as a view about zero would, whose span is the nearest that they
// pass. That is the deepest dip of the view's own orbit, but no less than the view resolves.
Viewport view_about_zero(const RenderPlan& plan) {
  using namespace error_budget;
  // A dip that is deeper than this is always a waypoint.
  std::int64_t exponent = exponent_of(least_iterated_size);
  for (const Waypoint& waypoint : plan.orbit->waypoints) exponent = std::min(exponent, waypoint.point().z.exponent());
  exponent = std::max(exponent, std::min<std::int64_t>(plan.viewport.span.exponent(), 0) - reference_resolution_bits);

  Viewport view = plan.viewport;
  view.centre = {{0.0, MPFR_PREC_MIN}, {0.0, MPFR_PREC_MIN}};
  view.span = FloatExp(1.0, exponent);
  view.pixel = to_complex(view.span * (1.0 / view.height));
  view.bits = reference_guard_bits - exponent;
  return view;
}

Reference critical_orbit(std::size_t phase, const RenderPlan& plan, const Job& job) {
  IterationSettings iteration = plan.iteration;
  iteration.formula = iteration.formula.from_phase(phase);
  iteration.limit = plan.limit;
  const Viewport view = iteration.formula.is_julia() ? view_about_zero(plan) : plan.viewport;
  auto orbit = std::make_shared<const ReferenceOrbit>(compute_reference_orbit(view, iteration, plan.limit, job));
  auto bla = std::make_shared<const BlaTable>(
      make_bla_table(*orbit, view, iteration.tolerance, job, plan.bla->view.max_pixel_distance));
  return {std::move(orbit), std::move(bla)};
}

}  // namespace

Reference CriticalOrbits::at_phase(std::size_t phase, const RenderPlan& plan, const Job& job) {
  std::unique_lock listing(listing_);
  Entry& entry = entries_[phase];
  listing.unlock();
  const std::lock_guard computing(entry.computing);
  // An orbit is the same for both limits if the chunk in which it ends is whole for both.
  const auto serves = [&] {
    return entry.limit == plan.limit ||
           entry.reference.orbit->end.point.index + longest_chunk < std::min(entry.limit, plan.limit);
  };
  if (!entry.reference.orbit || !serves()) {
    // While it waits for the orbit's tasks, this thread must not take up a tile that needs the same orbit.
    entry.reference = tbb::this_task_arena::isolate([&] { return critical_orbit(phase, plan, unwatched(job)); });
    entry.limit = plan.limit;
  }
  return entry.reference;
}

}  // namespace hadal::detail
