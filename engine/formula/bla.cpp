#include "engine/formula/bla.hpp"

#include <cassert>

#include "engine/accuracy/error_budget.hpp"
#include "engine/accuracy/view_scale.hpp"

namespace hadal::detail {
namespace {

// The square or cube root.
FloatExp root_of(const FloatExp& value, int degree) {
  if (value.is_zero()) return value;
  const std::int64_t whole = value.exponent() / degree;
  const double rest = value.plain(whole * degree);
  return FloatExp(degree == 2 ? std::sqrt(rest) : std::cbrt(rest), whole);
}

// The size within which every delta at z has |v| below `greatest_v`, of which the terms in dc take up `from_dc`.
FloatExp radius_for(const FloatExp& greatest_v, const FloatExp& from_dc, const ComplexExp& z) {
  const FloatExp product = greatest_v - from_dc;
  if (product.mantissa() <= 0) return {};
  // Solves r (2 |z| + r) = product. A size is the larger part, which may be only 0.707 of the modulus.
  const FloatExp modulus = abs(z);
  return product * reciprocal(modulus + root_of(modulus * modulus + product, 2)) * std::sqrt(0.5);
}

}  // namespace

BlaSeries::BlaSeries(const ShortBlaSeries& series)
    : BlaCoefficients{ComplexExp(series.a),
                      ComplexExp(series.b),
                      ComplexExp(series.b2),
                      ComplexExp(series.cross),
                      ComplexExp(series.a2),
                      ComplexExp(series.a3),
                      ComplexExp(series.a4),
                      FloatExp(series.inverse_v_radius),
                      FloatExp(series.inverse_c_radius)} {}

void BlaSeries::fit_radii_to_coefficients() {
  inverse_v_radius = std::max({inverse_v_radius, abs(a2), root_of(abs(a3), 2), root_of(abs(a4), 3)});
  inverse_c_radius = std::max(inverse_c_radius, abs(cross) * 0.5);
}

BlaSeries Formula::merge(const BlaSeries& first, const ComplexExp& z, const FloatExp& bound,
                         const BlaSeries& second) const {
  assert(bound.mantissa() >= 0);
  if (bound.is_zero()) {
    BlaSeries unknown = first;
    unknown.inverse_c_radius = FloatExp(1.0, BlaSeries::unknown_exponent);
    return unknown;
  }
  // The inner series gives the second's v. It is put into the second's polynomial, up to the fourth power.
  BlaSeries series = then_first_iteration(first, z, bound, second.b, second.b2);
  const ComplexExp inner2 = series.a2;
  const ComplexExp a_squared = series.a * series.a;
  const ComplexExp outer2 = second.a2 * series.a;
  const ComplexExp outer3 = second.a3 * a_squared;
  const ComplexExp outer4 = second.a4 * a_squared * series.a;
  series.a4 = series.a4 + outer2 * (series.a3 * 2.0 + inner2 * inner2) + outer3 * inner2 * 3.0 + outer4;
  series.a3 = series.a3 + outer2 * inner2 * 2.0 + outer3;
  series.a2 = inner2 + outer2;
  series.cross = series.cross + second.cross;
  series.inverse_v_radius = std::max(series.inverse_v_radius, second.inverse_v_radius * abs(series.a));
  series.inverse_c_radius = std::max(series.inverse_c_radius, second.inverse_c_radius);
  series.a = series.a * second.a;
  return series;
}

ComplexExp Formula::derivative_after(const BlaSeries& series, const ComplexExp& z, const ComplexExp& derivative) const {
  return series.a * next_derivative(z, derivative, series.b);
}

BlaStep Formula::bla_step(const OrbitPoint& start, const BlaSeries& series, const ViewScale& view) const {
  using namespace error_budget;
  // A single iteration is exact for any v. The floor gives it a finite radius, beyond the size of any bounded orbit.
  const FloatExp inverse_v_radius = std::max(series.inverse_v_radius, FloatExp(0x1p-8));
  const ComplexExp b = series.b * view.pixel;
  const ComplexExp b2 = series.b2 * view.pixel * view.pixel;
  const double y = (series.inverse_c_radius * abs(view.pixel) * view.reach).plain();

  BlaStep step;
  step.start = start;
  step.greatest_y = y;
  step.a = series.a;
  step.b_exponent = std::max(b.exponent(), b2.exponent());
  step.b = b.plain(step.b_exponent);
  step.b2 = b2.plain(step.b_exponent);
  step.cross = (series.cross * view.pixel).plain();
  step.v_exponent = -inverse_v_radius.exponent() - 1;
  step.a2 = series.a2.plain(-step.v_exponent);
  step.a3 = series.a3.plain(-2 * step.v_exponent);
  step.a4 = series.a4.plain(-3 * step.v_exponent);

  // The relative errors that the step may make.
  const double error =
      std::min(view.tolerance * bla_v_share / (view.max_pixel_distance * bla_steps_at_bound), greatest_bla_error);
  const double c_error = error * bla_c_share / bla_v_share / 2;  // For each of x y and y^2.
  if (c_remainder * y * y > c_error) return step;
  const FloatExp v_radius = reciprocal(inverse_v_radius);
  const FloatExp from_dc = (abs(b) + abs(b2) * view.reach) * view.reach;
  const double x = std::min(std::sqrt(std::sqrt(error / v_remainder)), c_error / (c_remainder * y));
  step.radius = radius_for(v_radius * x, from_dc, start.z);
  // Leaving out a2 to a4 costs about x, and gets the margin of the remainder. Leaving out cross and b2 costs about 3 y
  // in every step of the table, and gets ten times that.
  step.needs_c_terms = 32 * y > c_error;
  if (!step.needs_c_terms) step.linear_radius = radius_for(v_radius * (error / v_remainder), from_dc, start.z);
  return step;
}

}  // namespace hadal::detail
