#include "engine/viewport/viewport.hpp"

#include <algorithm>
#include <cmath>

#include "engine/accuracy/error_budget.hpp"
#include "engine/scene/scene.hpp"

namespace hadal::detail {
namespace {

constexpr std::int64_t float_bits = 24;
constexpr std::int64_t double_bits = 53;
constexpr std::int64_t pixel_bits = 128;  // Far more than the 53 to which the pixel step is then rounded.

}  // namespace

Viewport choose_viewport(const Scene& scene, std::optional<Arithmetic> forced) {
  const View& view = scene.view;
  const ImageSettings& image = scene.image;
  const BigFloat span = BigFloat(4.0, pixel_bits) / BigFloat(view.zoom, pixel_bits);
  const FloatExp step = to_floatexp(span / BigFloat(static_cast<double>(image.height), pixel_bits));
  const Complex centre{BigFloat(view.re, double_bits).to_double(), BigFloat(view.im, double_bits).to_double()};

  // Orbits reach size 2 wherever the view is, and a rounding is relative to the number rounded.
  const double size = std::max(2.0, size_of(centre));
  const Formula& formula = scene.iteration.formula;
  const double stretch_bits = std::abs(std::log2(view.stretch));
  const double rounding_bits =
      error_budget::direct_rounding_bits + (formula.is_quadratic() ? 0 : error_budget::stepwise_rounding_bits);
  const double needed_bits =
      std::log2(size / scene.iteration.tolerance) - log2_abs(step) + stretch_bits + rounding_bits;
  // Edges of bands that touch are apart by the square of a pixel step. Direct iteration has no escape_bias to put them
  // in order, so the doubles in which it tests them must resolve that.
  const double edge_bits = 2 * (std::log2(size) - log2_abs(step) + stretch_bits) + rounding_bits;
  const bool resolves_edges = formula.escape_is_final(scene.iteration.escape) || edge_bits <= double_bits;
  const auto suffices = [&](Arithmetic arithmetic) {
    // In a Julia set a pass near zero shrinks the derivative for good, at any zoom. Only perturbation watches for that.
    if (formula.is_julia()) return arithmetic >= Arithmetic::perturbation;
    if (arithmetic == Arithmetic::float32) return needed_bits <= float_bits && resolves_edges;
    return arithmetic != Arithmetic::float64 || (needed_bits <= double_bits && resolves_edges);
  };

  Arithmetic arithmetic = Arithmetic::perturbation;
  if (suffices(Arithmetic::float64)) arithmetic = Arithmetic::float64;
  if (suffices(Arithmetic::float32)) arithmetic = Arithmetic::float32;
  arithmetic = forced.value_or(arithmetic);

  const std::int64_t big_bits = std::max<std::int64_t>(exponent_of(size) - to_floatexp(span).exponent(), 0) +
                                error_budget::reference_guard_bits + std::llround(std::ceil(2 * stretch_bits));
  std::int64_t bits = big_bits;
  if (arithmetic == Arithmetic::float32) bits = float_bits;
  if (arithmetic == Arithmetic::float64) bits = double_bits;

  return {.centre = {BigFloat(view.re, big_bits), BigFloat(view.im, big_bits)},
          .pixel = to_complex(step) * ComplexExp(turned_by(view.rotation)),
          .span = to_floatexp(span),
          .flip = view.flip,
          .width = image.width,
          .height = image.height,
          .arithmetic = arithmetic,
          .bits = bits,
          .resolves = suffices(arithmetic),
          .stretch = view.stretching()};
}

// A relative error in a delta moves it along the short axis by a share of its length along the long one.
bool holds_stretch(const Viewport& viewport, double tolerance) {
  return norm(viewport.stretch.greatest_gain()) * viewport.reach() * error_budget::folded_waypoint_error <= tolerance;
}

}  // namespace hadal::detail
