#include <algorithm>

#include "engine/accuracy/error_budget.hpp"
#include "engine/formula/pass_series.hpp"
#include "tests/cli/program.hpp"
#include "tests/iteration/checks.hpp"
#include "tests/iteration/descent.hpp"
#include "tests/iteration/nucleus.hpp"

namespace hadal::detail::test {
namespace {

// Of periods from 540 on: a large one in a spiral, one whose orbit creeps past a cusp, and a tiny one.
Nucleus long_minibrot(std::uint64_t which) {
  if (which % 3 == 2) return nucleus_near_i(200);
  const Scene scene = which % 3 == 0
                          ? scene_at("-0.23137753610066795582176", "-0.649790823826401381276712", "9e12", 1, 1, 1)
                          : scene_at("-1.74999899997176939122", "0", "1e18", 1, 1, 1);
  return find_nucleus(scene.view, 2000).value();
}

// A real k in the minibrot's antenna, whose orbit is chaotic and stays in the minibrot.
Scene in_real_antenna(double k, double depth, std::int64_t passes) {
  const Nucleus nucleus = long_minibrot(1);
  Scene scene = inside_minibrot(nucleus, {k, 0}, depth, nucleus.period * passes);
  scene.image = {24, 16};
  return scene;
}

std::vector<std::int64_t> skipped_lengths(const ReferenceOrbit& orbit) {
  std::vector<std::int64_t> lengths;
  for (std::size_t i = 0; i < orbit.leaves.size(); ++i) {
    const std::int64_t end = i + 1 < orbit.leaves.size() ? orbit.leaves[i + 1].start.index : orbit.end.point.index;
    if (orbit.leaves[i].kind == LeafKind::skipped_pass) lengths.push_back(end - orbit.leaves[i].start.index);
  }
  return lengths;
}

// The error of the leaves' starts, as a share of what the budget allows.
double worst_leaf(const ReferenceOrbit& orbit) {
  const Viewport& viewport = orbit.viewport;
  const FloatExp finest =
      viewport.span * power_of_two(-error_budget::reference_resolution_bits) * error_budget::reference_share;
  BigSquarer exact(viewport.centre, {{0.0, 2 * viewport.bits}, {0.0, 2 * viewport.bits}});
  ComplexExp derivative;
  std::int64_t index = 0;
  double worst = 0;
  for (const BlaLeaf& leaf : orbit.leaves) {
    for (; index < leaf.start.index; ++index) {
      derivative = exact.rounded() * derivative * 2.0 + ComplexExp({1, 0});
      exact.step(2 * viewport.bits);
    }
    // The orbit has 36 guard bits for 2^33 iterations, and these have far fewer.
    const FloatExp allowed = size_of(exact.rounded()) * 0x1p-50 + abs(derivative) * finest * 0x1p-10;
    if (index > 0) worst = std::max(worst, (size_of(leaf.start.z - exact.rounded()) * reciprocal(allowed)).plain());
  }
  return worst;
}

PassSeries exact_series(const ExactOrbit& orbit, const BigComplex& c, std::int64_t period, std::int64_t bits) {
  const Formula formula;
  BlaSeries first(formula.one_iteration());
  for (std::int64_t i = 1; i < period; ++i) {
    first = formula.merge(first, {i, orbit.z(i)}, abs(orbit.z(i)) * 2.0, BlaSeries(formula.one_iteration()));
  }
  const PassShape shape = formula.pass_shape({period, orbit.z(period)}, first, bits).value();
  std::vector<BigComplex> samples = sample_starts(shape);
  for (BigComplex& z : samples) z = iterated_exactly(with_bits(z, c.re.bits()), c, period);
  return fit_pass_series(shape, samples).value();
}

}  // namespace

TEST_CASE("a pass's series gives its end within the allowed error, and what it does to deltas") {
  const std::uint64_t which = GENERATE(0U, 1U, 2U);
  const Nucleus nucleus = long_minibrot(which);
  const std::int64_t bits = static_cast<std::int64_t>(-3.33 * nucleus.log10_size) + GENERATE(80, 300);
  const BigComplex c = with_bits(sum(nucleus.c, product(nucleus.size, {{-0.2, 53}, {0.9, 53}})), 2 * bits);
  const ExactOrbit orbit(c, nucleus.period, 2 * bits);
  const PassSeries series = exact_series(orbit, c, nucleus.period, bits);
  const PassShape& shape = series.shape;
  CAPTURE(which, bits, shape.terms);
  Dice dice(which);
  for (const double share : {1.0, 1.0, 0.7, 0.1, 1e-9}) {
    const ComplexExp z = to_complex(shape.radius) * ComplexExp(dice.direction() * share);
    const BigComplex start = moved(orbit.exact(0), z, 2 * bits);
    const BigComplex end = iterated_exactly(start, c, nucleus.period);
    const BigComplex found = after_pass(series, {0, start, z}).exact;
    CHECK(ratio_of(to_floatexp(difference(found, end)), to_complex(shape.allowed_error)) < 1);

    const BlaSeries s = pass_from(shape, z);
    const ComplexExp delta = to_complex(shape.radius) * ComplexExp(dice.direction() * 0.5);
    const ComplexExp dc = to_floatexp(nucleus.size) * ComplexExp(dice.direction() * 1e-3);
    const ComplexExp v = delta * (z * 2.0 + delta) + dc * (s.b + s.b2 * dc);
    const ComplexExp next = s.a * v * (ComplexExp({1, 0}) + s.cross * dc + v * (s.a2 + v * (s.a3 + v * s.a4)));
    const ComplexExp truth = to_floatexp(
        difference(iterated_exactly(moved(start, delta, 2 * bits), moved(c, dc, 2 * bits), nucleus.period), end));
    CHECK(ratio_of(next - truth, truth) < 0x1p-40);
  }
}

TEST_CASE("an orbit that skips passes is the exact one of a point within its share of the tolerance") {
  const Scene scene = in_real_antenna(GENERATE(-1.9, -1.55), 40, 400);
  for (const Job& job : jobs_for_every_instruction_set()) {
    const ReferenceOrbit orbit =
        compute_reference_orbit(choose_viewport(scene), scene.iteration, *scene.iteration.limit, job);
    CHECK(skipped_lengths(orbit).size() > 100);
    CHECK(worst_leaf(orbit) < 1);
  }
}

TEST_CASE("passes within passes are skipped at both levels") {
  const Nucleus inner = find_nucleus(in_real_antenna(-1.9999, 6, 1).view, 80'000).value();
  Scene scene = inside_minibrot(inner, {-1.8, 0}, 6, 60 * inner.period);
  scene.image = {8, 8};
  const RenderPlan plan = plan_of(scene);
  const std::vector<std::int64_t> lengths = skipped_lengths(*plan.orbit);
  CHECK(std::ranges::count(lengths, long_minibrot(1).period) > 10);
  CHECK(std::ranges::count(lengths, inner.period) > 10);
  CHECK(worst_leaf(*plan.orbit) < 1);
}

TEST_CASE("seeded descents into long minibrots keep the promise") {
  std::uint64_t with_skips = 0;
  const std::uint64_t seeds = descents() / 8;
  for (std::uint64_t seed = 0; seed < seeds; ++seed) {
    CAPTURE(seed);
    Dice dice(seed);
    const Nucleus nucleus = long_minibrot(seed);
    Scene start = inside_minibrot(nucleus, {-0.7435, 0.1314}, 3, 500 * nucleus.period);
    start.image = {24, 16};
    Scene scene = descent_from(start, dice);
    if (seed % 2 == 1) scene.iteration.tolerance = 1e-6;
    if (skipped_lengths(*plan_of(scene).orbit).empty()) continue;
    ++with_skips;
    check_promise(scene, 12);
  }
  CHECK(2 * with_skips >= seeds);
}

TEST_CASE("points get past a skipped pass whose step is valid for none of them") {
  // A strip far longer than any image makes the terms in dc too large.
  Scene scene = in_real_antenna(-1.45, 11, 1000);
  scene.view.rotation = 90;
  scene.image = {2'000'000'000, 1};
  scene.iteration.tolerance = 1e-6;
  const RenderPlan plan = plan_of(scene);
  REQUIRE(std::ranges::any_of(plan.bla->steps,
                              [](const BlaStep& step) { return step.is_skipped_pass && step.radius.is_zero(); }));
  const auto counts = [](const RenderPlan& by) {
    std::vector<double> found;
    const std::vector<Complex> offsets{{0.5, 0}, {-2, 0.3}, {30, 0}};
    const auto task = [&](std::size_t, const BatchRunner& run) {
      std::copy_n(run(offsets).smooth.begin(), offsets.size(), std::back_inserter(found));
    };
    iterate_batches(by, {}, 1, task, {});
    return found;
  };
  const std::vector<double> found = counts(plan);
  const std::vector<double> truth = counts(plan_of(scene, {}, Arithmetic::mpfr));
  // Moving one of them by a pixel changes its count by some passes.
  for (std::size_t i = 0; i < truth.size(); ++i) CHECK(std::abs(found[i] - truth[i]) < 0.01);
}

TEST_CASE("an orbit that skips passes goes on from the cache with the same bytes") {
  const Folder folder;
  Job job;
  job.cache = {.folder = folder.path(), .seconds = 0};
  const Scene scene = in_real_antenna(-1.9, 60, 2000);
  const Field fresh = field_of(scene);
  // Before the series is made, and after.
  for (const std::int64_t passes : {3, 12, 200}) plan_of(in_real_antenna(-1.9, 60, passes), job);
  const RenderPlan resumed = plan_of(scene, job);
  CHECK(resumed.orbit->cached_iterations > 100 * long_minibrot(1).period);
  CHECK((iterate_field(resumed, {}, {}).smooth == fresh.smooth));
}

}  // namespace hadal::detail::test
