#pragma once

#include "engine/formula/formula.hpp"

// The members of Formula with which `find` looks for nuclei and Misiurewicz points.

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

// Derivatives of the end of a run of steps, by its first point (z) and by c.
struct CycleDerivatives {
  ComplexExp z{{1, 0}};
  ComplexExp cc;
  ComplexExp cz;
};

// With d = derivative * dc + r, the next remainder is 2 z r + d^2.
inline FloatExp Formula::next_remainder(const FloatExp& modulus, const FloatExp& spread,
                                        const FloatExp& remainder) const {
  const FloatExp reach = spread + remainder;
  return modulus * remainder * 2.0 + reach * reach;
}

inline ModulusRange Formula::next_delta_range(const ModulusRange& reference, const ModulusRange& delta) const {
  const ModulusRange factor = range_of_sum({reference.low * 2.0, reference.high * 2.0}, delta);
  return {delta.low * factor.low, delta.high * factor.high};
}

inline CycleDerivatives Formula::next_cycle_derivatives(const CycleDerivatives& cycle, const ComplexExp& z,
                                                        const ComplexExp& derivative) const {
  return {z * cycle.z * 2.0, (z * cycle.cc + derivative * derivative) * 2.0,
          (z * cycle.cz + derivative * cycle.z) * 2.0};
}

inline ComplexExp Formula::size_estimate(const CycleDerivatives& cycle, const ComplexExp& derivative) const {
  return reciprocal(cycle.z * derivative);
}

// The shape estimate is near 0 for a cardioid and near -1 for a disc.
inline bool Formula::is_disc(const CycleDerivatives& cycle, const ComplexExp& derivative) const {
  const ComplexExp curvature = cycle.cc * reciprocal(derivative) * 0.5 + cycle.cz * reciprocal(cycle.z);
  return (curvature * size_estimate(cycle, derivative)).plain().re < -0.5;
}

// The other point with the same square is the negative.
inline bool Formula::is_other_preimage(const ComplexExp& z, const ComplexExp& point) const {
  return abs(z + point) < abs(z - point);
}

}  // namespace hadal::detail
