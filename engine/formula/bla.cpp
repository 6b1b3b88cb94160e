#include "engine/formula/bla.hpp"

#include <cassert>

#include "engine/accuracy/error_budget.hpp"
#include "engine/accuracy/view_scale.hpp"

namespace hadal::detail {
namespace {

// The r for which (modulus + r)^degree - modulus^degree is `change`, or a little less.
FloatExp delta_for(const FloatExp& change, const FloatExp& modulus, int degree) {
  if (degree == 2) return change * reciprocal(modulus + root_of(modulus * modulus + change, 2));
  const double log2_ratio = log2_abs(change) - degree * log2_abs(modulus);
  if (log2_ratio < -60) return change * reciprocal(raised(modulus, degree - 1) * static_cast<double>(degree));
  if (log2_ratio < 900) return modulus * std::expm1(std::log1p(std::exp2(log2_ratio)) / degree);
  return root_of(change, degree) * 0.99;
}

// The size within which the first step changes every delta at z by less than `change`.
FloatExp radius_for(const FloatExp& change, const ComplexExp& z, int degree) {
  // A size is the larger part, which may be only 0.707 of the modulus.
  return change.mantissa() <= 0 ? FloatExp() : delta_for(change, abs(z), degree) * std::sqrt(0.5);
}

// Puts a series into the polynomial p (1 + a2 p + a3 p^2 + a4 p^3), up to the fourth power.
void put_into(BlaSeries& series, const ComplexExp& a2, const ComplexExp& a3, const ComplexExp& a4) {
  const ComplexExp inner2 = series.a2;
  const ComplexExp a_squared = series.a * series.a;
  const ComplexExp outer2 = a2 * series.a;
  const ComplexExp outer3 = a3 * a_squared;
  const ComplexExp outer4 = a4 * a_squared * series.a;
  series.a4 = series.a4 + outer2 * (series.a3 * 2.0 + inner2 * inner2) + outer3 * inner2 * 3.0 + outer4;
  series.a3 = series.a3 + outer2 * inner2 * 2.0 + outer3;
  series.a2 = inner2 + outer2;
}

// What the series' polynomial must take for this number, if its result is conjugated afterwards.
ComplexExp seen_by(const BlaSeries& series, const ComplexExp& value) {
  return series.conjugates != 0 ? conj(value) : value;
}

// (z + p)^n - z^n is n z^(n - 1) p (1 + (n - 1) p / 2z + ...), by the binomial theorem.
void raise_series(BlaSeries& series, const ComplexExp& z, int power) {
  const double n = power;
  const ComplexExp inverse = reciprocal(z);
  const ComplexExp a2 = inverse * ((n - 1) / 2);
  const ComplexExp a3 = a2 * inverse * ((n - 2) / 3);
  put_into(series, a2, a3, a3 * inverse * ((n - 3) / 4));
  series.inverse_v_radius = std::max(series.inverse_v_radius, abs(series.a * a2));
  series.a = series.a * raised(z, power - 1) * n;
}

void limit_to_fold(BlaSeries& series, const FloatExp& argument) {
  // On the fold itself no delta is valid.
  const FloatExp room = argument.is_zero() ? FloatExp(1.0, -BlaSeries::unknown_exponent / 4) : abs(argument);
  const FloatExp inverse = abs(series.a) * reciprocal(room);
  series.inverse_fold_radius = std::max(series.inverse_fold_radius, inverse);
  series.inverse_fold_c_radius = std::max(series.inverse_fold_c_radius, inverse * series.b_gain());
}

// As then_first_iteration, for any step. Before a fold is crossed it is a reflection, or nothing.
[[gnu::noinline, gnu::flatten]] BlaSeries then_first_step(BlaSeries series, const Step& step, const ComplexExp& start,
                                                          std::span<const Crease> creases, const FloatExp& bound,
                                                          const BlaSeries& second) {
  series.inverse_v_radius = std::max(series.inverse_v_radius, abs(series.a) * reciprocal(bound));
  visit_words(step, start, creases, [&](const Word& word, const ComplexExp& z, const FloatExp& argument) {
    if (word.kind == WordKind::power) return raise_series(series, seen_by(series, z), word.power);
    if (word.is_fold()) limit_to_fold(series, argument);
    if (word.is_fold() && !is_negative(argument)) return;
    series.conjugates ^= 1;
    if (word.acts_on_re()) series.a = series.a * -1.0;
  });
  const FloatExp to_second = abs(series.a) * second.inverse_fold_radius;
  series.inverse_fold_radius = std::max(series.inverse_fold_radius, to_second);
  series.inverse_fold_c_radius =
      std::max(series.inverse_fold_c_radius, to_second * series.b_gain() + second.inverse_fold_c_radius);

  const LinearMap added{second.b, second.b_conjugate};
  const LinearMap moved = reciprocal(series.a) * (series.conjugates != 0 ? conj(added) : added);
  series.b = series.b + moved.p;
  series.b_conjugate = series.b_conjugate + moved.q;
  // With no cross to show how the terms of second order add up, they are summed.
  series.inverse_c_radius = series.inverse_c_radius + second.inverse_c_radius +
                            moved.greatest_gain() * std::max(series.inverse_v_radius, abs(series.a2));
  return series;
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

[[gnu::flatten]] void BlaSeries::fit_radii_to_coefficients() {
  inverse_v_radius = std::max({inverse_v_radius, abs(a2), root_of(abs(a3), 2), root_of(abs(a4), 3)});
  inverse_c_radius = std::max(inverse_c_radius, abs(cross) * 0.5);
}

[[gnu::flatten]] BlaSeries Formula::merge(const BlaSeries& first, const OrbitPoint& joint, const FloatExp& bound,
                                          const BlaSeries& second, std::span<const Crease> creases) const {
  assert(bound.mantissa() >= 0);
  if (bound.is_zero()) {
    BlaSeries unknown = first;
    unknown.inverse_c_radius = FloatExp(1.0, BlaSeries::unknown_exponent);
    return unknown;
  }
  // The inner series gives the second's v.
  BlaSeries series = is_quadratic_ ? then_first_iteration(first, joint.z, bound, second.b, second.b2)
                                   : then_first_step(first, step_at(joint.index), joint.z,
                                                     creases_at(creases, joint.index), bound, second);
  put_into(series, seen_by(series, second.a2), seen_by(series, second.a3), seen_by(series, second.a4));
  series.cross = series.cross + second.cross;
  series.inverse_v_radius = std::max(series.inverse_v_radius, second.inverse_v_radius * abs(series.a));
  series.inverse_c_radius = std::max(series.inverse_c_radius, second.inverse_c_radius);
  series.a = series.a * seen_by(series, second.a);
  series.conjugates ^= second.conjugates;
  return series;
}

ComplexExp Formula::derivative_after(const BlaSeries& series, const ComplexExp& z, const ComplexExp& derivative) const {
  return series.a * (z * derivative * 2.0 + series.b);
}

[[gnu::flatten]] BlaStep Formula::bla_step(const OrbitPoint& start, const BlaSeries& series,
                                           const ViewScale& view) const {
  using namespace error_budget;
  // A single iteration is exact for any v. The floor gives it a finite radius, beyond the size of any bounded orbit.
  const FloatExp inverse_v_radius = std::max(series.inverse_v_radius, FloatExp(0x1p-8));
  const ComplexExp b = series.b * view.dc;
  const ComplexExp b_conjugate = series.b_conjugate * conj(view.dc);
  const ComplexExp b2 = series.b2 * view.dc * view.dc;
  const double y = (series.inverse_c_radius * abs(view.dc) * view.reach).plain();

  BlaStep step;
  step.start = start;
  step.greatest_y = y;
  step.a = series.a;
  step.conjugates = series.conjugates != 0;
  step.b_exponent = std::max({b.exponent(), b_conjugate.exponent(), b2.exponent()});
  step.b_conjugate = b_conjugate.plain(step.b_exponent);
  step.b = b.plain(step.b_exponent);
  step.b2 = b2.plain(step.b_exponent);
  step.cross = (series.cross * view.dc).plain();
  step.v_exponent = -inverse_v_radius.exponent() - 1;
  step.a2 = series.a2.plain(-step.v_exponent);
  step.a3 = series.a3.plain(-2 * step.v_exponent);
  step.a4 = series.a4.plain(-3 * step.v_exponent);

  // The relative errors that the step may make.
  const double error =
      std::min(view.tolerance * bla_v_share / (view.max_pixel_distance * bla_steps_at_bound), greatest_bla_error);
  const double c_error = error * bla_c_share / bla_v_share / 2;  // For each of x y and y^2.
  // Leaving out cross and b2 costs about 3 y in every step of the table, and gets ten times that.
  step.needs_c_terms = 32 * y > c_error;
  if (!series.is_known() || c_remainder * y * y > c_error || (step.needs_c_terms && !is_quadratic_)) return step;
  const FloatExp v_radius = reciprocal(inverse_v_radius);
  const FloatExp from_dc = (abs(b) + abs(b_conjugate) + abs(b2) * view.reach) * view.reach;
  const double x = std::min(std::sqrt(std::sqrt(error / v_remainder)), c_error / (c_remainder * y));
  FloatExp change = v_radius * x - from_dc;
  if (!series.inverse_fold_radius.is_zero()) {
    const FloatExp room = FloatExp(fold_margin) - series.inverse_fold_c_radius * abs(view.dc) * view.reach;
    change = std::min(change, room * reciprocal(series.inverse_fold_radius));
  }
  step.radius = radius_for(change, start.z, degree_at(start.index));
  // Leaving out a2 to a4 costs about x, and gets the margin of the remainder.
  if (!step.needs_c_terms) {
    change = std::min(change, v_radius * (error / v_remainder) - from_dc);
    step.linear_radius = radius_for(change, start.z, degree_at(start.index));
  }
  return step;
}

}  // namespace hadal::detail
