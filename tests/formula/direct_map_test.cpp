#include <tbb/task_arena.h>

#include "engine/accuracy/error_budget.hpp"
#include "engine/kernels/kernels.hpp"
#include "tests/formula/exact.hpp"
#include "tests/iteration/checks.hpp"
#include "tests/iteration/nucleus.hpp"

namespace hadal::detail::test {
namespace {

// Where points are slow, most are chaotic and cannot be judged.
void check_amid_chaos(const Verdict& verdict) {
  CHECK(verdict.wrong == 0);
  CHECK(verdict.right > 15);
}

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

TEST_CASE("steps in double-double keep their stated error") {
  const Scene scene =
      scene_at("-0.12345678901234567890123456789012345", "0.87654321098765432109876543210987654", "1e9", 9, 8, 8);
  for (const Job& job : jobs_for_every_instruction_set()) {
    const RenderPlan plan = plan_of(scene, job, Arithmetic::perturbation);
    Batch batch;
    batch.allocate();
    batch.size = 200;
    batch.monitored = batch.double_double = true;
    Dice dice(7);
    std::vector<BigComplex> starts;
    for (std::size_t i = 0; i < batch.size; ++i) {
      const Complex z = dice.direction() * (i % 4 == 0 ? std::exp2(dice.between(-60, 0)) : dice.between(0, 1.2));
      const Complex low = dice.direction() * (abs(z) * 0x1p-54);
      starts.push_back(moved({{z.re, 300}, {z.im, 300}}, ComplexExp(low), 300));
      using enum Column;
      for (const Column column : {offset_re, offset_im, count, monitor_cost}) batch[column][i] = 0;
      std::tie(batch[re][i], batch[im][i], batch[low_re][i], batch[low_im][i], batch[monitor_derivative][i]) =
          std::tuple(z.re, z.im, low.re, low.im, 1.0);
    }
    kernels_for(job.instructions, {}).direct_blocks(batch, plan.direct, {100, 1, HUGE_VAL});
    int bounded = 0;
    for (std::size_t i = 0; i < batch.size; ++i) {
      BigComplex z = starts[i];
      double allowed = 0;
      for (int step = 0; step < block_steps; ++step) {
        allowed =
            allowed * 2 * abs(to_floatexp(z).plain()) + plan.direct.step_error * error_budget::double_double_error;
        z = iterated_exactly(z, plan.viewport.centre, 1);
      }
      if (abs(to_floatexp(z).plain()) > 2) continue;
      ++bounded;
      const ComplexExp low({batch[Column::low_re][i], batch[Column::low_im][i]});
      CHECK(abs(to_floatexp(moved(moved(z, batch.value(i) * -1.0, 300), low * -1.0, 300)).plain()) < allowed);
    }
    CHECK(bounded > 30);
  }
}

TEST_CASE("a point that doubles do not serve goes on in double-double, or else is redone") {
  const Scene scene =
      scene_at("-0.77568376800905379746948350393", "0.13646736829469012473327440961", "1e15", 5000, 24, 16);
  RenderPlan plan = plan_of(scene);
  const std::vector<Probe> truth = find_truth(scene, iterate_field(plan, {}, {}).smooth, 100, {});
  // So early that the first steps fail. With no BLA step to carry them past it, points enter at just that size.
  plan.direct.entry_size = 1e-11;
  BlaTable without_steps = *plan.bla;
  for (BlaStep& step : without_steps.steps) step.radius = {};
  plan.bla = std::make_shared<const BlaTable>(without_steps);

  SECTION("with the true budget") {
    const Field field = iterate_field(plan, {}, {});
    CHECK(field.work.redone == 0);
    check_verdict(judge(scene, field.smooth, truth));
    // Only double-double uses this.
    plan.direct.k0_low = {1e-13, 0};
    CHECK(judge(scene, iterate_field(plan, {}, {}).smooth, truth).wrong > 0);
  }
  SECTION("with one that nothing keeps, each enters late and then never") {
    plan.direct.budget = 1e-30;
    const Field field = iterate_field(plan, {}, {});
    CHECK(field.work.redone > 1.5 * static_cast<double>(field.smooth.size()));
    check_verdict(judge(scene, field.smooth, truth));
  }
}

TEST_CASE("slow passages through the neck are right, and the same on any number of threads") {
  Scene scene = scene_at("-0.7499999471591186776", "0.0004000196636081272", "1.3e14", 100'000, 32, 24);
  RenderPlan plan = plan_of(scene);
  plan.direct.budget *= 1e-6;  // As if the passages were far longer.
  const Field field = iterate_field(plan, {}, {});
  CHECK(field.work.redone == 0);
  const std::vector<Probe> truth = find_truth(scene, field.smooth, 40, {});
  check_amid_chaos(judge(scene, field.smooth, truth));
  CHECK((tbb::task_arena(1).execute([&] { return iterate_field(plan, {}, {}); }).smooth == field.smooth));
  // Only double-double uses this, so some points went that way.
  plan.direct.k0_low = {};
  CHECK((iterate_field(plan, {}, {}).smooth != field.smooth));
}

TEST_CASE("a few points that keep rebasing leave the reference, however small their deltas") {
  const Nucleus nucleus = nucleus_near_i(6);
  Scene scene = inside_minibrot(nucleus, {-0.7485, 0.055}, 3.5, 2000 * nucleus.period);
  scene.image = {8, 8};
  RenderPlan plan = plan_of(scene);
  for (std::optional<DirectMap>& map : plan.transformations) map.reset();
  const Field field = iterate_field(plan, {}, {});
  check_amid_chaos(verify(scene, field.smooth, 64));
  // They do so in double-double, which alone uses this.
  plan.direct.k0_low = {};
  CHECK((iterate_field(plan, {}, {}).smooth != field.smooth));
}

}  // namespace
}  // namespace hadal::detail::test
