#include "engine/accuracy/error_budget.hpp"
#include "tests/formula/exact.hpp"
#include "tests/iteration/checks.hpp"
#include "tests/iteration/nucleus.hpp"

namespace hadal::detail::test {
namespace {

TEST_CASE("a step of an approximation transformation is one period, within its stated error") {
  // The larger a minibrot, the more it differs from the whole set.
  const auto [depth, higher_order] =
      GENERATE(table<int, bool>({{3, true}, {5, true}, {6, true}, {12, false}, {100, false}}));
  const Nucleus nucleus = nucleus_near_i(depth);
  const RenderPlan plan =
      plan_of(inside_minibrot(nucleus, {-0.5, 0}, 0, 1000 * nucleus.period), {}, Arithmetic::perturbation);
  CAPTURE(depth);
  const DirectMap map = plan.transformations.at(0).value();
  REQUIRE(map.period == static_cast<double>(nucleus.period));
  CHECK(map.higher_order == higher_order);

  const std::int64_t bits = plan.viewport.bits + 128;
  const BigComplex zero{{0.0, bits}, {0.0, bits}};
  Dice dice(4);
  for (int i = 0; i < 100; ++i) {
    const Complex w = dice.direction() * dice.between(0, 2);
    const Complex offset = dice.direction() * dice.between(0, 0.6 * plan.viewport.reach());
    const BigComplex c = moved(plan.viewport.centre, plan.viewport.pixel * ComplexExp(offset), bits);
    const BigComplex z = iterated_exactly(moved(zero, ComplexExp(w) * reciprocal(map.scale), bits), c, nucleus.period);
    const Complex expected = (to_floatexp(z) * map.scale).plain();
    // Only an orbit that stays bounded gathers errors that matter.
    if (abs(expected) <= 2) CHECK(abs(DirectMap::AtOffset(map, offset).step(w) - expected) < map.step_error);
  }
}

TEST_CASE("a view far from any minibrot has no transformation") {
  const RenderPlan plan = plan_of(scene_at("0", "1", "1e50", 1000, 1, 1000));
  REQUIRE_FALSE(plan.transformations.empty());
  for (const std::optional<DirectMap>& map : plan.transformations) CHECK((!map || map->exit_radius == 0));
}

TEST_CASE("a point that enters direct iteration too soon is caught by the monitor, and redone") {
  const Scene scene =
      scene_at("-0.77568376800905379746948350393", "0.13646736829469012473327440961", "1e13", 5000, 24, 16);
  RenderPlan plan = plan_of(scene);
  const std::vector<Probe> truth = find_truth(scene, iterate_field(plan, {}, {}).smooth, 100, {});
  // The first is too soon once, and the second also when 32 times as large.
  const auto [entry_size, times] = GENERATE(table<double, double>({{1e-11, 0.5}, {1e-14, 1.5}}));
  plan.direct.entry_size = entry_size;
  // With no BLA step to carry them past it, points enter at just that size.
  BlaTable without_steps = *plan.bla;
  for (BlaStep& step : without_steps.steps) step.radius = {};
  plan.bla = std::make_shared<const BlaTable>(without_steps);

  const Field field = iterate_field(plan, {}, {});
  CHECK(field.work.redone > times * static_cast<double>(field.smooth.size()));
  check_verdict(judge(scene, field.smooth, truth));

  plan.direct.budget = HUGE_VAL;
  if (times > 1) CHECK(judge(scene, iterate_field(plan, {}, {}).smooth, truth).wrong > 10);
}

}  // namespace
}  // namespace hadal::detail::test
