#pragma once

#include "engine/formula/formula.hpp"

namespace hadal::detail {

// What a run of iterations does to a delta. Zhuoran's BLA is the linear map delta <- A delta + B dc; this is the same
// idea to fourth order. With Z the reference at the start of the run:
//
//     v = delta (2 Z + delta) + dc (b + b2 dc)
//     delta <- a v (1 + cross dc + v (a2 + v (a3 + v a4)))
//
// The first iteration is exact, so a run may start at a dip of the reference, however near zero that is.
// With x = |v| inverse_v_radius and y = |dc| inverse_c_radius, the terms left out are about 8 x^4 + 12 (x y + y^2) of
// the result at worst. Derived in docs/algorithms.md, "Skipping iterations".
//
// For another formula, v is the exact change of its first step plus b dc + b_conjugate conj(dc), and the result may be
// conjugated. It has no b2 or cross, and it holds only while no point crosses a fold after the first step.
template <class Number, class Real>
struct BlaCoefficients {
  Number a{};
  Number b{};
  Number b2{};
  Number cross{};
  Number a2{};
  Number a3{};
  Number a4{};
  Real inverse_v_radius{};
  Real inverse_c_radius{};
};

// Cheaper, for runs that are short and far enough from zero to stay in the range of doubles.
struct ShortBlaSeries : BlaCoefficients<Complex, double> {};

struct BlaSeries : BlaCoefficients<ComplexExp, FloatExp> {
  BlaSeries() = default;
  explicit BlaSeries(const ShortBlaSeries& series);

  ComplexExp b_conjugate;
  std::int64_t conjugates = 0;  // 1 or 0. A whole word leaves no padding in a stored leaf.
  // No point crosses a fold while inverse_fold_radius |v - its terms in dc| + inverse_fold_c_radius |dc| < 1.
  FloatExp inverse_fold_radius;
  FloatExp inverse_fold_c_radius;

  // The most by which its terms in dc multiply |dc|, to first order.
  [[nodiscard]] FloatExp b_gain() const { return abs(b) + abs(b_conjugate); }

  // False for a run past a point of the reference that has escaped. It is valid for no delta, and its coefficients mean
  // nothing.
  [[nodiscard]] bool is_known() const { return inverse_c_radius.exponent() <= unknown_exponent / 2; }
  // Many small contributions to a coefficient may add up to more than the largest, which is all that merging keeps
  // track of. This narrows the radii to what the coefficients themselves show.
  void fit_radii_to_coefficients();

  static constexpr std::int64_t unknown_exponent = -FloatExp::zero_exponent / 4;
};

// A BlaSeries made ready for one view: dc is an offset in pixels, and each coefficient is a double in a common unit.
struct BlaStep {
  OrbitPoint start;
  std::size_t after = 0;         // The place of the next step in the table that is not a part of this one.
  bool is_skipped_pass = false;  // A leaf whose inner points the reference orbit does not have.
  FloatExp radius;               // It is valid for deltas of lesser size; zero if for none.
  FloatExp linear_radius;        // Within this, a and b alone suffice.
  bool needs_c_terms = false;    // Whether b2 and cross matter.
  bool conjugates = false;
  ComplexExp a;
  std::int64_t b_exponent = 0;  // Of b, b_conjugate and b2.
  Complex b{};
  Complex b_conjugate{};
  Complex b2{};
  Complex cross{};
  std::int64_t v_exponent = 0;  // a2 to a4 take v in units of 2^v_exponent, in which x is at most |v|.
  Complex a2{};
  Complex a3{};
  Complex a4{};
  double greatest_y = 0;  // In the view.
};

// `first`, which ends at the reference point z, and then the `v` of a following series with this b and b2.
template <class Series, class Number, class Real>
Series then_first_iteration(const Series& first, const Number& z, const Real& bound, const Number& b,
                            const Number& b2) {
  // delta (2z + delta) = 2z delta (1 + delta / 2z), and delta / 2z = ratio v (1 + a2 v + ...).
  Series next;
  next.a = z * first.a * 2.0;
  const Number inverse = reciprocal(next.a);
  const Number ratio = first.a * first.a * inverse;
  next.a2 = first.a2 + ratio;
  next.a3 = first.a3 + ratio * first.a2 * 2.0;
  next.a4 = first.a4 + ratio * (first.a3 * 2.0 + first.a2 * first.a2);
  // The new term in dc is carried back to the start, so that v = 0 still gives zero.
  const Number moved = b * inverse;
  const Number moved_a2 = next.a2 * moved;
  next.b = first.b + moved;
  next.b2 = first.b2 + b2 * inverse + moved * (moved_a2 - first.cross);
  next.cross = first.cross - moved_a2 * 2.0;
  next.inverse_v_radius = std::max(first.inverse_v_radius, abs(first.a) * reciprocal(bound));
  next.inverse_c_radius = std::max(first.inverse_c_radius, abs(moved) * next.inverse_v_radius);
  return next;
}

inline ShortBlaSeries Formula::one_iteration() const { return {{.a = {1, 0}, .b = {1, 0}}}; }

inline ShortBlaSeries Formula::extend(const ShortBlaSeries& first, Complex z, double bound) const {
  return then_first_iteration(first, z, bound, Complex{1, 0}, Complex{0, 0});
}

}  // namespace hadal::detail
