#include "engine/find/undo_stretch.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "engine/formula/tapered_orbit.hpp"
#include "engine/viewport/viewport.hpp"

namespace hadal::detail {
namespace {

constexpr double greatest_stretch = 1e12;  // The end of stretch_range.
// Without a limit, the orbit is followed no further. This takes some seconds.
constexpr std::int64_t longest_orbit = 10'000'000;
// An orbit is taken to be attracted once dz/dz(1) is as small as one pass within 2^-16 of zero could make it.
constexpr std::int64_t attracted_bits_per_degree = 16;

double to_places(double value, double places) {
  const double scale = std::pow(10, places);
  return std::round(value * scale) / scale;
}

// dz/dc where the orbits of the view first spread as far as z is from zero, since that step shapes what the view
// shows. If they never do, it is dz/dc where they come nearest to it.
LinearMap shaping_derivative(const Scene& scene, const Job& job) {
  const Formula& formula = scene.iteration.formula;
  Scene unstretched = scene;
  unstretched.view.stretch = 1;
  const Viewport viewport = choose_viewport(unstretched, Arithmetic::perturbation);
  // The centre is resolved along the short axis of any stretch.
  const std::int64_t bits = viewport.bits + 2 * exponent_of(greatest_stretch);
  TaperedOrbit orbit(formula, {BigFloat(scene.view.re, bits), BigFloat(scene.view.im, bits)}, bits, job);
  const double depth = std::max(1.0, -log2_abs(viewport.span));

  LinearMap best{ComplexExp({1, 0}), {}};
  FloatExp greatest_share;
  FloatExp gain(1);
  orbit.run([&] {
    // The areas of the view's image and of a square as wide as |z|.
    const FloatExp image = abs(determinant(orbit.jacobian())) * viewport.span * viewport.span;
    const FloatExp square = abs(orbit.z()) * abs(orbit.z());
    if (square * greatest_share < image) {
      best = orbit.jacobian();
      if (square < image) return true;
      greatest_share = image * reciprocal(square);
    }
    if (orbit.index() > 1) gain = gain * orbit.slope().greatest_gain();
    if (orbit.is_time_to_report())
      job.report(Phase::reference, std::min(static_cast<double>(orbit.growth()) / depth, 1.0));
    return orbit.is_far() || gain.exponent() < -attracted_bits_per_degree * formula.greatest_degree() ||
           orbit.index() >= scene.iteration.limit.value_or(longest_orbit);
  });
  return best;
}

}  // namespace

View stretched_for(View view, const LinearMap& derivative) {
  view.stretch = 1;
  view.stretch_angle = 0;
  if (derivative.least_gain().is_zero()) return view;
  const double factor = std::sqrt((derivative.greatest_gain() * reciprocal(derivative.least_gain())).plain());
  const double decades = std::floor(std::log10(std::min(factor, greatest_stretch)));
  view.stretch = std::min(to_places(factor, std::max(5 - decades, 0.0)), greatest_stretch);
  if (view.stretch == 1) return view;

  // The derivative is weakest a quarter turn from half the angle between its two parts.
  const Complex between = (derivative.q * conj(derivative.p)).mantissa();
  const double weakest = std::atan2(between.im, between.re) * 90 / std::numbers::pi + 90;
  // An error in the angle shears the picture by the square of the stretch times as much.
  const double places = std::min(4 + 2 * decades, 13.0);
  view.stretch_angle = to_places(std::remainder(weakest - std::fmod(view.rotation, 180), 180), places) + 0.0;
  return view;
}

View with_stretch_undone(const Scene& scene, const Job& job) {
  const Formula& formula = scene.iteration.formula;
  if (!formula.reflects() || formula.is_julia()) return stretched_for(scene.view, {});
  return stretched_for(scene.view, shaping_derivative(scene, job));
}

}  // namespace hadal::detail
