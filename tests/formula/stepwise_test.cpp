#include <fmt/core.h>

#include "engine/accuracy/error_budget.hpp"
#include "engine/formula/tapered_orbit.hpp"
#include "engine/kernels/kernels.hpp"
#include "tests/formula/exact.hpp"
#include "tests/iteration/checks.hpp"
#include "tests/iteration/formula_descent.hpp"

namespace hadal::detail::test {
namespace {

// The written words by the book, in MPFR.
BigComplex stepped_exactly(const Scene& scene, std::int64_t index, BigComplex z, const BigComplex& c) {
  const std::vector<Step>& steps = scene.iteration.formula.written().steps;
  for (const Word& word : steps[static_cast<std::size_t>(index) % steps.size()].words) {
    BigFloat& part = word.acts_on_re() ? z.re : z.im;
    const BigComplex base = z;
    for (int power = 1; power < word.power; ++power)
      z = {z.re * base.re - z.im * base.im, z.re * base.im + z.im * base.re};
    if (word.is_fold()) mpfr_abs(part.get(), part.get(), MPFR_RNDN);
    if (!word.is_fold() && word.kind != WordKind::power) mpfr_neg(part.get(), part.get(), MPFR_RNDN);
  }
  return sum(z, c);
}

std::vector<BigComplex> exact_points(const Scene& scene, const BigComplex& c, std::int64_t length) {
  std::vector<BigComplex> points{{{0.0, c.re.bits()}, {0.0, c.re.bits()}}};
  for (std::int64_t i = 0; i < length; ++i) points.push_back(stepped_exactly(scene, i, points.back(), c));
  return points;
}

TEST_CASE("every squarer follows any steps of degree 2") {
  // Chaotic orbits beside the real axis, which soon leave it. The zooms reach each squarer of each instruction set.
  for (const char* steps : {"abs_re/abs_im/^2", "neg_im/^2", "^2,abs_im/neg_re/^2/neg_im,abs_re/^2/abs_im"}) {
    for (const char* zoom : {"1e20", "1e320", "1e1500", "1e8000"}) {
      const Scene scene = scene_of(fmt::format("steps={} re=-1.9 im=1e-30 zoom={} limit=200", steps, zoom));
      const Viewport viewport = choose_viewport(scene);
      const std::vector<BigComplex> exact = exact_points(scene, with_bits(viewport.centre, viewport.bits + 400), 60);
      for (const Job& job : jobs_for_every_instruction_set()) {
        CAPTURE(steps, zoom, name_of(job.instructions));
        TaperedOrbit orbit(scene.iteration.formula, viewport.centre, viewport.bits, job);
        while (orbit.index() < 60) orbit.step();
        const FloatExp error = abs(to_floatexp(difference(orbit.state().exact, exact.back())));
        CHECK(error < orbit.jacobian().greatest_gain() * FloatExp(0x1p10, -viewport.bits));
      }
    }
  }
  // These fold and negate the real part of the square too.
  for (const char* steps : {"^2/abs_re", "^2/abs_re/neg_re/abs_im,neg_re/^2/neg_re"}) {
    const Scene scene = scene_of(fmt::format("steps={} re=-0.3 im=0.3 zoom=1e400 limit=200", steps));
    const Viewport viewport = choose_viewport(scene);
    const Job job;
    TaperedOrbit orbit(scene.iteration.formula, viewport.centre, viewport.bits, job);
    while (orbit.index() < 60 && !orbit.is_far()) orbit.step();
    const BigComplex exact = exact_points(scene, with_bits(viewport.centre, viewport.bits + 400), orbit.index()).back();
    CAPTURE(steps);
    CHECK(orbit.index() > 6);
    CHECK(abs(to_floatexp(difference(orbit.state().exact, exact))) <
          std::max(orbit.jacobian().greatest_gain(), FloatExp(1)) * FloatExp(0x1p10, -viewport.bits));
  }
}

TEST_CASE("the argument of a fold keeps its own digits, however small it is") {
  // z(1) = c, whose square has a real part of 1e-350 to all the digits of a double.
  const std::string im = "0.4" + std::string(349, '9');
  for (const char* steps : {"^2/abs_re", "^2/abs_re,^2/abs_re/^2"}) {
    const Scene scene = scene_of(fmt::format("steps={} re=0.5 im={} zoom=1e400 limit=3", steps, im));
    const RenderPlan plan = plan_of(scene);
    const std::span<const Crease> creases = creases_at(plan.orbit->creases, 1);
    REQUIRE(creases.size() == 1);
    const FloatExp expected = to_floatexp(Decimal(1, -350));
    CHECK(abs(creases[0].argument - expected) < expected * 0x1p-50);
  }
}

TEST_CASE("each BLA step of any formula keeps its share of the tolerance, up to its radius") {
  using enum FormulaKind;
  Dice dice(5);
  int long_steps = 0;
  for (const FormulaKind kind : {power, named, one_step, hybrid}) {
    for (std::uint64_t seed = 0; seed < 3; ++seed) {
      Scene scene = formula_descent(kind, seed);
      scene.image = {1920, 1080};
      scene.view.zoom = scene.view.zoom * Decimal(1, 12);
      scene.iteration.limit = 300;
      const RenderPlan plan = plan_of(scene);
      const ViewScale& view = plan.bla->view;
      const Formula& formula = scene.iteration.formula;
      const std::int64_t bits = plan.viewport.bits + 1000;  // A high power may shrink a delta by hundreds.
      const BigComplex c = with_bits(plan.viewport.centre, bits);
      const std::vector<BigComplex> exact = exact_points(scene, c, plan.reference_length());
      for (const BlaStep& step : std::span(plan.bla->steps).first(plan.bla->steps.size() - 1)) {
        if (step.radius.is_zero()) continue;
        const Complex way = dice.direction();
        const ComplexExp delta = to_complex(step.radius) * ComplexExp(way * (0.99 / size_of(way)));
        const Complex offset = dice.direction() * view.reach;
        const std::int64_t end = plan.bla->end_of(step).index;
        BigComplex z = moved(exact[static_cast<std::size_t>(step.start.index)], delta, bits);
        const BigComplex own_c = moved(c, view.pixel * ComplexExp(offset), bits);
        for (std::int64_t i = step.start.index; i < end; ++i) z = stepped_exactly(scene, i, z, own_c);
        const ComplexExp expected = to_floatexp(difference(z, exact[static_cast<std::size_t>(end)]));

        const Kernels kernels = kernels_for(best_instruction_set(), formula);
        Batch batch;
        batch.allocate();
        batch.size = 1;
        std::fill_n(batch[Column::offset_re], 16, offset.re);
        std::fill_n(batch[Column::offset_im], 16, offset.im);
        kernels.start(batch);
        kernels.set_floatexp(batch, true);
        kernels.rebase(batch, {0, delta});
        kernels.bla_step(batch, formula, step, plan.orbit->creases);
        // The delta's own term may cancel against that of dc.
        const FloatExp from_dc =
            abs(step.a) * FloatExp((abs(step.b) + abs(step.b_conjugate)) * view.reach, step.b_exponent);
        CAPTURE(static_cast<int>(kind), seed, step.start.index, end);
        CHECK((abs(batch.value(0) - expected) * reciprocal(std::max(abs(expected), from_dc))).plain() *
                  view.max_pixel_distance <
              scene.iteration.tolerance * error_budget::bla_v_share);
        long_steps += end - step.start.index > 8 ? 1 : 0;
      }
    }
  }
  CHECK(long_steps > 50);
}

}  // namespace
}  // namespace hadal::detail::test
