#include "engine/iteration/render_plan.hpp"

#include <fmt/core.h>

#include "engine/accuracy/error_budget.hpp"
#include "engine/iteration/auto_limit.hpp"
#include "engine/reference/orbit_storage.hpp"
#include "engine/scene/limits.hpp"
#include "engine/storage/bytes.hpp"

namespace hadal::detail {
namespace {

RenderPlan direct_plan(const IterationSettings& iteration, const Viewport& viewport) {
  RenderPlan plan{viewport, iteration, iteration.limit.value_or(0)};
  plan.direct =
      iteration.formula.direct_map(to_floatexp(viewport.centre).plain(), viewport.pixel.plain(), iteration.escape);
  plan.direct.single_precision = viewport.arithmetic == Arithmetic::float32;
  return plan;
}

void use_orbit(RenderPlan& plan, std::shared_ptr<const ReferenceOrbit> orbit, const Job& job) {
  const Stopwatch stopwatch;
  plan.orbit = std::move(orbit);
  plan.bla =
      std::make_shared<const BlaTable>(make_bla_table(*plan.orbit, plan.viewport, plan.iteration.tolerance, job));
  const BlaTable& bla = *plan.bla;
  const BigComplex rounded_centre{{plan.direct.k0.re, 53}, {plan.direct.k0.im, 53}};
  plan.direct.k0_low = to_floatexp(difference(plan.viewport.centre, rounded_centre)).plain();
  plan.direct.add_monitor(error_budget::direct_tail_share, bla.view, plan.iteration.formula);
  plan.critical_orbits = std::make_shared<CriticalOrbits>();
  plan.transformations.clear();
  for (const BlaStep& step : bla.steps) {
    if (step.start.index != 0) break;
    plan.transformations.push_back(
        plan.iteration.formula.transformation(step, bla.end_of(step), plan.reference_length(), bla.view));
  }
  plan.bla_seconds += stopwatch.seconds();
}

void add_orbit(RenderPlan& plan, std::int64_t limit, const Job& job) {
  // An earlier one must not take up memory meanwhile.
  plan.orbit.reset();
  plan.bla.reset();
  plan.critical_orbits.reset();
  use_orbit(plan,
            std::make_shared<const ReferenceOrbit>(compute_reference_orbit(plan.viewport, plan.iteration, limit, job)),
            job);
  plan.reference_seconds += plan.orbit->seconds;
  job.report(Phase::reference, 1);
}

// Shallow orbits are cheap to begin again, and are first tried at lengths that may well settle the picture.
void add_orbit_and_limit(RenderPlan& plan, const Job& job) {
  constexpr std::int64_t shallow_bits = 256;
  const std::int64_t first_cut = plan.iteration.formula.is_julia() ? 1 << 16 : 1 << 20;
  for (const std::int64_t cut : {first_cut, std::int64_t{1} << 24, greatest_limit}) {
    if (plan.viewport.bits >= shallow_bits && cut < greatest_limit) continue;
    add_orbit(plan, cut, job);
    choose_limit(plan, job);
    if (plan.limit_settled || plan.limit < cut || !plan.is_cut_off()) break;
  }
}

}  // namespace

RenderPlan make_plan(const IterationSettings& iteration, const Viewport& viewport, const Job& job) {
  RenderPlan plan = direct_plan(iteration, viewport);
  if (iteration.limit) {
    if (viewport.arithmetic == Arithmetic::perturbation) add_orbit(plan, plan.limit, job);
  } else if (viewport.arithmetic >= Arithmetic::perturbation) {
    // Plain MPFR would take long over the limit, and prove nothing interior.
    plan.viewport.arithmetic = Arithmetic::perturbation;
    add_orbit_and_limit(plan, job);
    plan.viewport.arithmetic = viewport.arithmetic;
  } else {
    choose_limit(plan, job);
  }
  return plan;
}

RenderPlan plan_on(std::shared_ptr<const ReferenceOrbit> orbit, const IterationSettings& iteration,
                   const Viewport& viewport, const Job& job) {
  RenderPlan plan = direct_plan(iteration, viewport);
  use_orbit(plan, std::move(orbit), job);
  if (!iteration.limit) choose_limit(plan, job);
  return plan;
}

std::string unsettled_limit_text(std::int64_t limit) {
  return fmt::format("the automatic limit stopped at {} with many points undecided", limit);
}

std::string plan_bytes(const RenderPlan& plan) {
  const bool perturbed = plan.viewport.arithmetic == Arithmetic::perturbation;
  return little_endian(plan.limit) + (perturbed ? orbit_bytes(*plan.orbit) : "");
}

RenderPlan plan_from_bytes(std::string_view bytes, const IterationSettings& iteration, const Viewport& viewport,
                           const Job& job) {
  RenderPlan plan = direct_plan(iteration, viewport);
  plan.limit = take_little_endian<std::int64_t>(bytes);
  if (bytes.empty()) return plan;
  use_orbit(plan, std::make_shared<const ReferenceOrbit>(orbit_from_bytes(std::string(bytes), viewport, iteration)),
            job);
  return plan;
}

}  // namespace hadal::detail
