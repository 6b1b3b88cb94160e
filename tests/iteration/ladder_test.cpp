#include <fmt/core.h>

#include "tests/iteration/checks.hpp"

namespace hadal::detail::test {
namespace {

Arithmetic rung_of(const Scene& scene) { return choose_viewport(scene).arithmetic; }

// The mean length of the runs of equal columns.
double column_run(const Field& field) {
  const auto width = static_cast<std::size_t>(field.width);
  int runs = 1;
  for (std::size_t x = 1; x < width; ++x) {
    bool equal = true;
    for (std::size_t i = x; i < field.smooth.size() && equal; i += width)
      equal = field.smooth[i] == field.smooth[i - 1];
    runs += equal ? 0 : 1;
  }
  return static_cast<double>(field.width) / runs;
}

}  // namespace

TEST_CASE("the viewport takes the cheapest arithmetic that resolves the pixels") {
  CHECK(rung_of(scene_at("-0.5", "0", "1", 100, 160, 90)) == Arithmetic::float32);
  CHECK(rung_of(scene_at("-0.5", "0", "1e7", 100, 160, 90)) == Arithmetic::float64);
  CHECK(rung_of(scene_at("-0.5", "0", "1e40", 100, 160, 90)) == Arithmetic::perturbation);
  // More pixels, larger coordinates and a finer tolerance each need more digits.
  CHECK(rung_of(scene_at("-0.5", "0", "1", 100, 1920, 1080)) == Arithmetic::float64);
  CHECK(rung_of(scene_at("1e6", "0", "1e7", 100, 160, 90)) == Arithmetic::perturbation);
  Scene fine = scene_at("-0.5", "0", "1e7", 100, 160, 90);
  fine.iteration.tolerance = 1e-6;
  CHECK(rung_of(fine) == Arithmetic::perturbation);
  // 1e1000 is 2^3322.
  CHECK(choose_viewport(scene_at("0", "1", "1e1000", 100, 160, 90)).bits > 3322 + 53);
}

TEST_CASE("a forced arithmetic knows whether it resolves the pixels") {
  const Scene scene = scene_at("0", "1", "1e7", 100, 160, 90);
  CHECK_FALSE(choose_viewport(scene, Arithmetic::float32).resolves);
  for (const Arithmetic arithmetic : {Arithmetic::float64, Arithmetic::perturbation, Arithmetic::mpfr}) {
    CHECK(choose_viewport(scene, arithmetic).resolves);
    check_verdict(verify(scene, field_of(scene, {}, arithmetic).smooth, 200));
  }
}

TEST_CASE("floats make blocks where the default arithmetic makes none") {
  const Scene scene = scene_at("-1.790038", "0.00000071", "1.25e6", 2000, 1000, 1000);
  // Floats near 1.79 are 2^-23 apart and pixels 3.2e-9: 37.25 columns, with a cut run at each edge.
  CHECK_THAT(column_run(field_of(scene, {}, Arithmetic::float32)), Catch::Matchers::WithinAbs(37.25, 2));
  CHECK(column_run(field_of(scene)) == 1);
}

TEST_CASE("the promise holds on both sides of every switch of arithmetic") {
  // The picture about i repeats at every depth. The other centre is in a spiral, where orbits are long.
  const auto [re, im, deepest] = GENERATE(table<const char*, const char*, int>(
      {{"0", "1", 320}, {"-0.77568376800905379746948350393", "0.13646736829469012473327440961", 14}}));
  int switches = 0;
  Scene before = scene_at(re, im, "0.1", 3000, 64, 36);
  for (int tenth = -10; tenth < 10 * deepest; ++tenth) {
    const Scene scene =
        scene_at(re, im, fmt::format("{:.3f}e{}", std::pow(10, tenth % 10 / 10.0), tenth / 10), 3000, 64, 36);
    const bool changes = rung_of(scene) != rung_of(before);
    // Deltas turn wide at a pixel of 2^-900, and doubles end at 2^-1022.
    const auto passes = [&](std::int64_t exponent) {
      return choose_viewport(before).pixel.exponent() >= exponent && choose_viewport(scene).pixel.exponent() < exponent;
    };
    if (changes || passes(-900) || passes(-1022)) {
      check_promise(before, 150);
      check_promise(scene, 150);
    }
    switches += changes ? 1 : 0;
    before = scene;
  }
  CHECK(switches == 2);
}

}  // namespace hadal::detail::test
