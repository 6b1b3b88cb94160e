#pragma once

#include "engine/formula/formula.hpp"

// The mathematics with which `find` looks for nuclei and Misiurewicz points.

namespace hadal::detail {

// Bounds on a modulus.
struct ModulusRange {
  FloatExp low;
  FloatExp high;
};

// Of the sum of two numbers whose directions are unknown.
inline ModulusRange range_of_sum(const ModulusRange& a, const ModulusRange& b) {
  return {std::max({a.low - b.high, b.low - a.high, FloatExp()}), a.high + b.high};
}

// Bounds what the linear part of a Taylor ball (knighty) leaves out.
struct Remainder {
  FloatExp total;
  FloatExp unfolded;  // The same if every point were on the middle's side of each fold.

  friend Remainder operator+(const Remainder& a, const Remainder& b) {
    return {a.total + b.total, a.unfolded + b.unfolded};
  }
};

// Of the ball about this point, whose linear part is the image of the unit disc.
Remainder remainder_after_words(const Step& step, const ComplexExp& point, LinearMap linear, Remainder remainder);

// The same for ^2, from |z| and a bound on the linear part. With d = linear part + r, it is 2 z r + d^2.
inline Remainder remainder_after_square(const FloatExp& modulus, const FloatExp& spread, const Remainder& remainder) {
  const FloatExp reach = spread + remainder.total;
  const FloatExp next = modulus * remainder.total * 2.0 + reach * reach;
  return {next, next};
}

// An orbit that passes this modulus is that of no nucleus or Misiurewicz point.
double least_escaping_modulus(const Formula& formula);

// For two points that the step takes to about the same place: whether they are different preimages of it.
bool are_other_preimages(const Step& step, const ComplexExp& a, const ComplexExp& b);

// Bounds the next |delta| between two orbits of z^2 + c with the same c.
inline ModulusRange delta_range_after_square(const ModulusRange& reference, const ModulusRange& delta) {
  const ModulusRange factor = range_of_sum({reference.low * 2.0, reference.high * 2.0}, delta);
  return {delta.low * factor.low, delta.high * factor.high};
}

// Derivatives of the end of a run of steps of z^2 + c, by its first point (z) and by c.
struct QuadraticCycle {
  ComplexExp z{{1, 0}};
  ComplexExp cc;
  ComplexExp cz;

  // Adds the step from this point, where dz/dc is `derivative`.
  void extend(const ComplexExp& point, const ComplexExp& derivative) {
    cc = (point * cc + derivative * derivative) * 2.0;
    cz = (point * cz + derivative * z) * 2.0;
    z = point * z * 2.0;
  }

  // For the run from z(1) to z(period) of a nucleus, with dz/dc at the period. Claude Heiland-Allen's shape estimate
  // is near 0 for a cardioid and near -1 for a disc.
  [[nodiscard]] bool is_disc(const ComplexExp& derivative) const {
    const ComplexExp curvature = cc * reciprocal(derivative) * 0.5 + cz * reciprocal(z);
    return (curvature * reciprocal(z * derivative)).plain().re < -0.5;
  }
};

// The surroundings of a nucleus, after Claude Heiland-Allen. Near zero, a period takes z to
// pass(words(z)) + derivative(c - nucleus), which is the formula of the first step, scaled and turned. A turn does not
// commute with a fold, so a folded copy need not have the shape of the whole set.
struct SmallCopy {
  Step step;                 // The first.
  LinearMap pass;            // dz(period) / dz(1), a similarity.
  LinearMap derivative;      // dz(period) / dc. Its determinant is not zero.
  ComplexExp gain_gradient;  // Of the logarithm of the pass's gain, by c.

  // The factor on z that makes the pass keep lengths.
  [[nodiscard]] FloatExp magnification() const;
  // With its squeeze undone. It is 1 for the whole set, and never more.
  [[nodiscard]] FloatExp size() const;
  // Whether it hangs on a larger component. This is an estimate.
  [[nodiscard]] bool is_disc(const Formula& formula) const;
  // The turn of a view, with the squeeze undone, that shows it most like the whole set of its step. A unit vector.
  [[nodiscard]] Complex direction() const;
};

// The width and height of a view about a nucleus that shows all of its copy, for a size of 1.
Complex small_copy_frame(const Formula& formula, bool is_whole_set);

}  // namespace hadal::detail
