#include "engine/accuracy/error_budget.hpp"
#include "engine/kernels/kernels.hpp"
#include "engine/reference/bla_leaves.hpp"
#include "tests/formula/exact.hpp"
#include "tests/iteration/checks.hpp"
#include "tests/iteration/nucleus.hpp"

namespace hadal::detail::test {
namespace {

const Formula formula;
constexpr std::int64_t orbit_length = 120;

// Of a c just outside the set, whose orbit has dips and stretches of growth.
ExactOrbit random_orbit(Dice& dice) {
  while (true) {
    const Complex c{dice.between(-2, 0.5), dice.between(0, 1.2)};
    Complex z{0, 0};
    std::int64_t count = 0;
    for (; count < 2000 && norm(z) < 4; ++count) z = z * z + c;
    if (count > orbit_length + 10 && count < 2000) return {{{c.re, 53}, {c.im, 53}}, orbit_length, 256};
  }
}

BlaSeries by_single_iterations(const ExactOrbit& orbit, std::int64_t first, std::int64_t last) {
  ShortBlaSeries series = formula.one_iteration();
  for (std::int64_t i = first + 1; i < last; ++i) {
    series = formula.extend(series, orbit.z(i).plain(), 2 * abs(orbit.z(i).plain()));
  }
  return BlaSeries(series);
}

// NOLINTNEXTLINE(misc-no-recursion)
BlaSeries by_merging(const ExactOrbit& orbit, std::int64_t first, std::int64_t last, Dice& dice) {
  if (last == first + 1) return BlaSeries(formula.one_iteration());
  const std::int64_t joint =
      first + 1 + static_cast<std::int64_t>(dice.below(static_cast<std::size_t>(last - first - 1)));
  const BlaSeries before = by_merging(orbit, first, joint, dice);
  BlaSeries series =
      formula.merge(before, {joint, orbit.z(joint)}, abs(orbit.z(joint)) * 2.0, by_merging(orbit, joint, last, dice));
  series.fit_radii_to_coefficients();
  return series;
}

// The series' error, as a share of what bla.hpp allows it, for a random delta and dc of about this x and y.
double share_of_bound(BlaSeries s, const ExactOrbit& orbit, std::int64_t first, std::int64_t last, double x, double y,
                      Dice& dice) {
  s.fit_radii_to_coefficients();
  const ComplexExp z = orbit.z(first);
  const FloatExp wanted_v = reciprocal(s.inverse_v_radius) * x;
  const FloatExp size =
      std::min(wanted_v * reciprocal(abs(z) * 2.0 + FloatExp(1e-300)), FloatExp(std::sqrt(wanted_v.plain())));
  const ComplexExp delta = to_complex(size) * ComplexExp(dice.direction());
  const ComplexExp dc = to_complex(std::min(reciprocal(s.inverse_c_radius) * y, wanted_v * reciprocal(abs(s.b)))) *
                        ComplexExp(dice.direction());

  const ComplexExp v = delta * (z * 2.0 + delta) + dc * (s.b + s.b2 * dc);
  const ComplexExp found = s.a * v * (ComplexExp({1, 0}) + s.cross * dc + v * (s.a2 + v * (s.a3 + v * s.a4)));
  // The two terms of v may cancel, and the error does not.
  const FloatExp greatest_v = std::max(abs(v), abs(dc * s.b));
  x = (greatest_v * s.inverse_v_radius).plain();
  y = (abs(dc) * s.inverse_c_radius).plain();
  const double bound = error_budget::v_remainder * std::pow(x, 4) + error_budget::c_remainder * (x + y) * y + 0x1p-44;
  return ratio_of(found - orbit.delta_after(first, last, delta, dc), s.a * to_complex(greatest_v)) / bound;
}

TEST_CASE("a BLA series keeps its bound, whether built by single iterations or by merging") {
  const bool merged = GENERATE(false, true);
  // The remainder in v alone, in both, and mostly in dc.
  const auto [x, y] = GENERATE(table<double, double>({{1.0 / 64, 0}, {1.0 / 64, 1e-4}, {1e-3, 1e-3}}));
  Dice dice(1);
  std::vector<double> shares;
  for (std::uint64_t i = 0; i < 10 * descents(); ++i) {
    const ExactOrbit orbit = random_orbit(dice);
    const auto first = static_cast<std::int64_t>(dice.below(60));
    const auto last = first + 2 + static_cast<std::int64_t>(dice.below(58));
    const BlaSeries series = merged ? by_merging(orbit, first, last, dice) : by_single_iterations(orbit, first, last);
    shares.push_back(share_of_bound(series, orbit, first, last, x, y, dice));
  }
  CAPTURE(merged, x, y);
  std::ranges::sort(shares, std::greater());
  CHECK(shares[shares.size() / 1000] < 1);
  CHECK(shares[0] > 0.1);  // Or else the bound would waste speed, and hide a wrong coefficient.
}

// The largest delta / 2 Z at the series' inner points, to first order, for a v at its radius.
double greatest_inner_ratio(const BlaSeries& series, const ExactOrbit& orbit, std::int64_t first, std::int64_t last) {
  FloatExp delta = reciprocal(series.inverse_v_radius);
  double greatest = 0;
  for (std::int64_t n = first + 1; n < last; ++n) {
    const FloatExp slope = abs(orbit.z(n)) * 2.0;
    greatest = std::max(greatest, (delta * reciprocal(slope)).plain());
    delta = delta * slope;
  }
  return greatest;
}

TEST_CASE("a series' radius keeps the delta below twice the reference at each inner point") {
  const bool merged = GENERATE(false, true);
  Dice dice(3);
  for (int i = 0; i < 50; ++i) {
    const ExactOrbit orbit = random_orbit(dice);
    const BlaSeries series = merged ? by_merging(orbit, 10, 60, dice) : by_single_iterations(orbit, 10, 60);
    CHECK(greatest_inner_ratio(series, orbit, 10, 60) < 1 + 1e-9);
  }
}

TEST_CASE("a leaf starts at a deep dip, wherever that falls") {
  for (std::size_t dip = 1; dip < 80; ++dip) {
    OrbitChunk chunk{0, std::vector(100, ComplexExp({0.5, 0})), {}};
    chunk.points[dip] = ComplexExp({1e-6, 0});
    const auto starts_there = [&](const BlaLeaf& leaf) { return leaf.start.index == static_cast<std::int64_t>(dip); };
    CHECK(std::ranges::any_of(make_leaves(chunk, {}), starts_there));
  }
}

OrbitChunk chunk_of(const ExactOrbit& orbit, std::int64_t length) {
  OrbitChunk chunk;
  for (std::int64_t i = 0; i < length; ++i) chunk.points.push_back(orbit.z(i));
  return chunk;
}

TEST_CASE("leaves cover their chunk, start at its deep dips, and keep the bound") {
  const Nucleus nucleus = nucleus_near_i(20);
  const std::int64_t length = 3 * nucleus.period + 5;
  const ExactOrbit orbit(moved(nucleus.c, to_floatexp(nucleus.size) * 0.1, 512), length, 512);
  const std::vector<BlaLeaf> leaves = make_leaves(chunk_of(orbit, length), {});
  Dice dice(2);
  int at_dips = 0;
  for (std::size_t i = 0; i < leaves.size(); ++i) {
    const std::int64_t first = leaves[i].start.index;
    const std::int64_t last = i + 1 < leaves.size() ? leaves[i + 1].start.index : length;
    CAPTURE(first, last);
    REQUIRE(first < last);
    at_dips += first % nucleus.period == 0 ? 1 : 0;
    if (last > first + 1) CHECK(share_of_bound(leaves[i].series, orbit, first, last, 1.0 / 64, 1e-5, dice) < 1);
    CHECK(greatest_inner_ratio(leaves[i].series, orbit, first, last) < 1 + 1e-9);
  }
  CHECK(at_dips == 4);
}

TEST_CASE("no BLA series passes a point at which the reference has escaped") {
  // -1 + i is beyond a diamond of radius 1.9, and within one of 2.1.
  const ExactOrbit orbit({{0.0, 64}, {1.0, 64}}, 6, 64);
  const auto is_known = [&](double radius) {
    return make_leaves(chunk_of(orbit, 6), {.limit = {}, .escape = {radius, EscapeNorm::manhattan}})
        .at(0)
        .series.is_known();
  };
  CHECK(is_known(2.1));
  CHECK_FALSE(is_known(1.9));
}

// One point, whose derivative by the offset is one pixel.
Batch batch_with(const Kernels& kernels, const ComplexExp& delta, Complex offset, const ComplexExp& pixel,
                 bool floatexp) {
  Batch batch;
  batch.allocate();
  batch.size = 1;
  batch.derivative = true;
  kernels.start(batch);
  const auto fill = [&](Column column, double value) { std::fill_n(batch[column], 8, value); };
  for (const auto& [first, number] : {std::pair{Column::re, delta}, {Column::derivative_re, pixel}}) {
    fill(first, number.mantissa().re);
    fill(static_cast<Column>(static_cast<int>(first) + 1), number.mantissa().im);
    fill(static_cast<Column>(static_cast<int>(first) + 2), static_cast<double>(number.exponent()));
  }
  fill(Column::offset_re, offset.re);
  fill(Column::offset_im, offset.im);
  batch.floatexp = true;
  kernels.set_floatexp(batch, floatexp);
  kernels.measure(batch);
  return batch;
}

TEST_CASE("each step of a BLA table keeps its share of the tolerance, up to its radius") {
  const Scene scene = GENERATE(
      scene_at("-0.77568376800905379746948350393", "0.13646736829469012473327440961", "1e14", 1500, 1920, 1080),
      inside_minibrot(nucleus_near_i(30), {-0.3, 0.1}, -0.3, 1000));
  const RenderPlan plan = plan_of(scene);
  const ViewScale& view = plan.bla->view;
  const ExactOrbit orbit(plan.viewport.centre, plan.reference_length(), plan.viewport.bits + 128);
  const double allowed =
      view.tolerance * (error_budget::bla_v_share + error_budget::bla_c_share) / error_budget::bla_steps_at_bound;
  Dice dice(3);
  int tried = 0;
  for (const BlaStep& step : std::span(plan.bla->steps).first(plan.bla->steps.size() - 1)) {
    for (const FloatExp& radius : {step.radius, step.linear_radius}) {
      if (radius.is_zero()) continue;
      const Complex way = dice.direction();
      const ComplexExp delta = to_complex(radius) * ComplexExp(way * (0.99 / size_of(way)));
      const Complex offset = dice.direction() * view.reach;
      const ComplexExp dc = view.pixel * ComplexExp(offset);
      const ComplexExp expected = orbit.delta_after(step.start.index, plan.bla->end_of(step).index, delta, dc);
      // The delta's own term may cancel against that of dc.
      const ComplexExp from_dc = step.a * ComplexExp(step.b * offset, step.b_exponent);
      const ComplexExp scale = to_complex(std::max(abs(expected), abs(from_dc)));
      for (const Job& job : jobs_for_every_instruction_set()) {
        const Kernels kernels = kernels_for(job.instructions, formula);
        Batch batch = batch_with(kernels, delta, offset, view.pixel, ++tried % 2 == 0);
        kernels.bla_step(batch, formula, step, {});
        CAPTURE(step.start.index, step.after, name_of(job.instructions));
        CHECK(ratio_of(batch.value(0) - expected, scale) * view.max_pixel_distance < allowed);
      }
    }
  }
  CHECK(tried > 8);
}

}  // namespace
}  // namespace hadal::detail::test
