#include "tests/bench/baseline.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

#include "engine/iteration/render_plan.hpp"
#include "engine/iteration/tiles.hpp"
#include "engine/job/stopwatch.hpp"
#include "precision/big_squarer.hpp"

namespace hadal::detail::bench {
namespace {

constexpr std::int64_t least_double_exponent = -900;

// Up to the escape, or up to the nucleus of a minibrot in the view, whose orbit would repeat until the limit.
std::vector<ComplexExp> reference_orbit(const Viewport& viewport, std::int64_t limit) {
  BigSquarer squarer(viewport.centre, {{0.0, viewport.bits}, {0.0, viewport.bits}});
  std::vector<ComplexExp> orbit(1);
  ComplexExp derivative;
  while (std::ssize(orbit) <= limit && abs(orbit.back().plain()) < 4) {
    derivative = orbit.back() * derivative * 2.0 + ComplexExp({1, 0});
    squarer.step(viewport.bits);
    orbit.push_back(squarer.rounded());
    if (abs(orbit.back()) < abs(derivative) * viewport.span) break;
  }
  return orbit;
}

template <class Number, class Real>
std::int64_t count_at(const std::vector<Number>& orbit, Number offset, std::int64_t limit, Real radius) {
  Number delta{};
  std::size_t m = 0;
  std::int64_t count = 0;
  while (count < limit) {
    delta = (orbit[m] * 2.0 + delta) * delta + offset;
    ++count;
    const Number z = orbit[++m] + delta;
    if (radius < size_of(z)) break;
    if (size_of(z) < size_of(delta) || m + 1 == orbit.size()) {
      delta = z;
      m = 0;
    }
  }
  return count;
}

double iterations_in(const Scene& scene, std::int64_t limit) {
  const Field field = iterate_field(make_plan(scene.iteration, choose_viewport(scene), {}), {}, {});
  double sum = 0;
  for (const double smooth : field.smooth) sum += std::clamp(smooth + 2.5, 1.0, static_cast<double>(limit));
  return sum;
}

}  // namespace

double baseline_seconds(const Scene& scene, int threads) {
  const Viewport viewport = choose_viewport(scene, Arithmetic::perturbation);
  const std::int64_t limit = scene.iteration.limit.value_or(0);
  const double radius = scene.iteration.escape.radius;
  Stopwatch watch;
  const std::vector<ComplexExp> wide = reference_orbit(viewport, limit);
  std::vector<Complex> plain;
  plain.reserve(wide.size());
  for (const ComplexExp& z : wide) plain.push_back(z.plain());
  const double reference_seconds = watch.lap();

  // Steps of irrational length fill the picture evenly, wherever they stop.
  const std::int64_t sample_limit = std::min<std::int64_t>(limit, 1'000'000);
  double sampled = 0;
  for (int i = 0; watch.seconds() < 1; ++i) {
    const double x = std::fmod(i * 0.7548776662, 1) * viewport.width;
    const double y = std::fmod(i * 0.5698402910, 1) * viewport.height;
    const ComplexExp offset = viewport.pixel * ComplexExp(viewport.offset(x, y));
    sampled += static_cast<double>(viewport.pixel.exponent() > least_double_exponent
                                       ? count_at(plain, offset.plain(), sample_limit, radius)
                                       : count_at(wide, offset, sample_limit, FloatExp(radius)));
  }
  const double seconds_each = watch.seconds() / sampled;
  return reference_seconds + seconds_each * iterations_in(scene, limit) / threads;
}

}  // namespace hadal::detail::bench
