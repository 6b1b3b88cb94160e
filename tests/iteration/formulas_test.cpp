#include <tbb/task_arena.h>

#include "engine/reference/orbit_reuse.hpp"
#include "engine/scene/scene_text.hpp"
#include "tests/iteration/checks.hpp"
#include "tests/iteration/formula_descent.hpp"

namespace hadal::detail::test {
namespace {

// The tips at -2, at i and at the square root of 2 times i, and repelling fixed points, have detail at any depth.
const std::vector<std::string> one_formula_for_each_path{
    "name=burning-ship limit=300",
    "name=buffalo power=3 limit=300 stretch=3 stretch_angle=20 rotation=40 flip=true",
    "name=celtic re=-1.2 im=0.5 zoom=3 limit=500 escape_radius=1e100",
    "power=64 limit=100 escape_radius=1e100",
    "power=3 re=0 im=1.4142135623730950488 zoom=3 limit=200",
    "steps=^2,abs_im/^3/neg_re,^2/abs_re/^2 limit=200",
    "name=tricorn re=-2 im=0 zoom=1e40 limit=500",
    "name=burning-ship re=-2 im=0 zoom=1e330 limit=900 rotation=10",
    "name=burning-ship re=-2 im=3e-330 zoom=1e330 limit=900",
    "steps=^2,abs_im/^2,neg_im/^2 re=-2 im=1e-60 zoom=1e60 limit=500 stretch=50 stretch_angle=70",
    "re=0 im=1 zoom=1e30 limit=500 stretch=1e4 stretch_angle=33",
    "julia_re=-0.4 julia_im=0.7 limit=500",
    "julia_re=0 julia_im=1 re=0 im=0 zoom=1e200 limit=2000",
    "julia_re=0 julia_im=1 re=0 im=-1 zoom=1e350 limit=2000",
    "steps=^2,abs_re/^2 julia_re=-2 julia_im=0 re=0 im=0 zoom=1e25 limit=500",
    "power=5 julia_re=0.7 julia_im=0.5 limit=200 escape_radius=1e60",
    "julia_re=-6 julia_im=0 re=3 im=0 zoom=1e20 limit=200",
};

}  // namespace

TEST_CASE("every instruction set agrees with plain MPFR, for any formula") {
  for (const std::string& words : one_formula_for_each_path) {
    for (const char* size : {" width=13 height=7", " width=70 height=66"}) {
      const Scene scene = scene_of(words + size);
      INFO(words << size);
      const std::vector<Probe> truth = find_truth(scene, field_of(scene).smooth, 40, {});
      for (const Job& job : jobs_for_every_instruction_set()) {
        INFO(name_of(job.instructions));
        for (const Field& field :
             {field_of(scene, job), field_with_distance(scene, job), field_of(scene, job, Arithmetic::perturbation)}) {
          std::vector<Probe> own = truth;
          add_missing_witnesses(scene, field.smooth, own, {});
          check_verdict(judge(scene, field.smooth, own));
        }
      }
    }
  }
}

TEST_CASE("the distance is the slope of the smooth count, for any formula and stretch") {
  for (const std::string& words : one_formula_for_each_path) {
    const Scene scene = scene_of(words + " width=6 height=4");
    INFO(words);
    const RenderPlan exact = plan_of(scene, {}, Arithmetic::mpfr);
    const Field centre = iterate_field(exact, {.distance = true}, {});
    check_verdict(verify(scene, centre.smooth, 24));
    constexpr double nudge = 1e-6;
    const Field right = iterate_field(exact, {{nudge, 0}}, {});
    const Field above = iterate_field(exact, {{0, nudge}}, {});
    std::vector<Field> fields{centre};
    for (const Job& job : jobs_for_every_instruction_set()) fields.push_back(field_with_distance(scene, job));
    double log_degree = 0;
    const std::vector<Step>& steps = scene.iteration.formula.written().steps;
    for (const Step& step : steps) log_degree += std::log(step.degree) / static_cast<double>(steps.size());
    int judged = 0;
    for (std::size_t i = 0; i < centre.smooth.size(); ++i) {
      const Complex fall =
          Complex{centre.smooth[i] - right.smooth[i], centre.smooth[i] - above.smooth[i]} * (1 / nudge);
      if (!(abs(fall) < 1000) || abs(fall) < 1e-4) continue;
      const Complex expected = fall * (1 / (norm(fall) * log_degree));
      for (const Field& field : fields) {
        CHECK(abs(Complex{field.distance_x[i], field.distance_y[i]} - expected) < 0.01 * abs(expected));
      }
      ++judged;
    }
    CHECK(judged > 0);
  }
}

TEST_CASE("random places of random formulas keep the promise") {
  for (std::uint64_t seed = 0; seed < descents() / 6; ++seed) {
    for (const FormulaKind kind : formula_kinds) {
      Scene scene = formula_descent(kind, seed);
      scene.image = seed % 2 == 0 ? ImageSettings{320, 180} : ImageSettings{16, 4000};
      if (seed % 8 == 3) scene.iteration.escape.radius = 2;
      if (seed % 8 == 6) scene.iteration.escape.radius = 1e80;
      INFO("seed " << seed << '\n' << scene_text(scene));
      // A folded set has regions that are chaotic throughout, where there is nothing to judge.
      const Verdict verdict = verify(scene, field_of(scene).smooth, 48);
      INFO("worst at " << verdict.worst.pixel.x << ", " << verdict.worst.pixel.y << ": " << verdict.worst.displacement);
      CHECK(verdict.wrong == 0);
      CHECK(verdict.right + verdict.chaotic == 48);
    }
  }
}

TEST_CASE("an attracting cycle does not make a point of the Burning Ship interior") {
  // Here a fixed point attracts, but the orbit of zero misses its basin.
  check_promise(scene_of("name=burning-ship re=0.22 im=0.46 zoom=1e4 limit=5000 width=8 height=8"), 64);
  check_promise(scene_of("name=burning-ship re=0.22 im=0.46 zoom=1e40 limit=5000 width=8 height=8"), 64);
}

TEST_CASE("the interior of any formula is proved, and not iterated to the limit") {
  const std::string words =
      GENERATE("name=burning-ship re=-0.3 im=-0.1 zoom=100", "name=tricorn power=4 re=0.1 im=0.2 zoom=1e50",
               "steps=^3,abs_re/^2 re=0.1 im=0.1 zoom=1e400", "julia_re=-1 julia_im=0.1 re=0.1 im=0 zoom=30",
               "julia_re=0 julia_im=0 re=0 im=0 zoom=1e20", "julia_re=-1 julia_im=0 re=0 im=0 zoom=1e20",
               "power=3 re=0 im=0 zoom=1e30", "name=celtic re=-1 im=0 zoom=1e30",
               "name=burning-ship julia_re=-0.3 julia_im=0.1 re=0.2 im=0.1 zoom=1e90");
  CAPTURE(words);
  const Scene scene = scene_of(words + " limit=100000 width=20 height=20");
  const Field field = field_of(scene);
  CHECK(field.work.interior == 400);
  check_verdict(verify(scene, field.smooth, 8));
}

TEST_CASE("the orbits of other phases give the same bytes on any threads, and after a change of limit") {
  for (const FormulaKind kind : {FormulaKind::hybrid, FormulaKind::other_julia}) {
    for (std::uint64_t seed = 0; seed < 3; ++seed) {
      Scene scene = formula_descent(kind, seed);
      scene.image = {200, 130};
      scene.iteration.limit.reset();
      const RenderPlan plan = plan_of(scene);
      const Field together = iterate_field(plan, {}, {});
      const RenderPlan copy = plan_from_bytes(plan_bytes(plan), scene.iteration, plan.viewport, {});
      CHECK(tbb::task_arena(1).execute([&] { return iterate_field(copy, {}, {}); }).smooth == together.smooth);
    }
  }
}

TEST_CASE("the automatic limit does not chase the chaotic interior of a folded set") {
  for (const char* words : {"name=burning-ship", "name=celtic", "name=buffalo", "julia_re=-0.75 julia_im=0"}) {
    Scene scene = scene_of(std::string(words) + " width=96 height=54");
    const RenderPlan plan = plan_of(scene);
    CAPTURE(words);
    CHECK((plan.limit_settled && plan.limit <= 1 << 16));
    const auto inside = [](const Field& field) { return std::ranges::count(field.smooth, HUGE_VAL); };
    scene.iteration.limit = 1 << 18;
    CHECK(inside(iterate_field(plan, {}, {})) - inside(field_of(scene)) < scene.image.pixels() / 100);
  }
}

TEST_CASE("direct iteration is never taken to resolve a Julia set") {
  const Scene scene = scene_of("julia_re=-0.4 julia_im=0.7 width=32 height=18");
  CHECK(choose_viewport(scene).arithmetic == Arithmetic::perturbation);
  CHECK_FALSE(choose_viewport(scene, Arithmetic::float64).resolves);
}

TEST_CASE("a list of steps that repeats is iterated as its shortest repeat") {
  std::string steps = "steps=^2,abs_re/abs_im/^2";
  const Scene two = scene_of(steps + " re=-2 im=0 zoom=1e30 limit=300 width=32 height=18");
  for (int i = 1; i < 500; ++i) steps += ",^2,^2/abs_im";
  const Scene thousand = scene_of(steps + " re=-2 im=0 zoom=1e30 limit=300 width=32 height=18");
  CHECK(thousand.iteration.formula.steps().size() == 2);
  CHECK(field_of(thousand).smooth == field_of(two).smooth);
  check_promise(thousand, 24);
}

TEST_CASE("one orbit of any formula serves wider and neighbouring views") {
  int served = 0;
  for (std::uint64_t seed = 0; seed < descents() / 12; ++seed) {
    for (const FormulaKind kind : formula_kinds) {
      Scene scene = formula_descent(kind, seed);
      scene.image = {160, 90};
      const RenderPlan deep = plan_of(scene, {}, Arithmetic::perturbation);
      const auto decades =
          static_cast<std::int64_t>(-log2_abs(deep.viewport.span) * 0.1) * static_cast<std::int64_t>(seed % 3);
      scene.view.zoom = scene.view.zoom * Decimal(3, -1 - decades);
      if (seed % 2 == 0) scene.view.im = scene.view.im + divide(Decimal(1), scene.view.zoom, 3);
      const auto viewport = viewport_on(*deep.orbit, choose_viewport(scene, Arithmetic::perturbation), scene.iteration);
      if (!viewport) continue;
      ++served;
      INFO(scene_text(scene));
      CHECK(
          verify(scene, iterate_field(plan_on(deep.orbit, scene.iteration, *viewport, {}), {}, {}).smooth, 32).wrong ==
          0);
    }
  }
  CHECK(served >= 8);
}

TEST_CASE("each formula's empty scene shows its whole set, and little else") {
  for (const char* words : {"name=burning-ship", "name=tricorn", "name=celtic", "name=buffalo", "power=3", "power=64",
                            "name=burning-ship power=5", "steps=^2,abs_im/^2", "julia_re=-0.12 julia_im=0.75"}) {
    for (const auto& [width, height] : {std::pair{96, 54}, {54, 96}}) {
      const Scene scene = scene_of(fmt::format("{} limit=40 width={} height={}", words, width, height));
      const Field field = field_of(scene);
      Complex low{1, 1};
      Complex high{0, 0};
      for (std::size_t i = 0; i < field.smooth.size(); ++i) {
        if (field.smooth[i] < 12) continue;
        const auto [row, column] = std::div(static_cast<int>(i), width);
        const Complex place{(column + 0.5) / width, (row + 0.5) / height};
        low = {std::min(low.re, place.re), std::min(low.im, place.im)};
        high = {std::max(high.re, place.re), std::max(high.im, place.im)};
      }
      CAPTURE(words, width);
      CHECK((std::min(low.re, low.im) > 0.02 && std::max(high.re, high.im) < 0.98));
      CHECK(size_of(high - low) > 0.6);
    }
  }
}

}  // namespace hadal::detail::test
