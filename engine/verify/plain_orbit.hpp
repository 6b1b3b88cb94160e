#pragma once

#include <cstdint>

#include "engine/formula/escape.hpp"
#include "precision/big_float.hpp"

namespace hadal::detail {

// z -> z^2 + c by the book, in MPFR, with a bound on what the roundings have done to z.
// It takes nothing from Formula, so that a mistake there cannot hide here. The rest of verify/ takes all that depends
// on the formula from this class.
class PlainOrbit {
 public:
  static constexpr double radius_of_no_return = 2;
  static constexpr double second_derivative = 2;          // Of a step, by z.
  static constexpr double log_power = std::numbers::ln2;  // The smooth count's slope is 1 / (distance * log_power).
  // Of an orbit that escaped at this count.
  static double smooth_count(double count, double log2_modulus) { return count + (1 - std::log2(log2_modulus)); }

  // Starts at z = 0 and works at the precision of c, which is at least 106 bits and off by at most `c_error`.
  PlainOrbit(const BigComplex& c, const FloatExp& c_error, const Escape& escape);

  void step();
  // Goes on from another z, which counts as exact.
  void restart(const BigComplex& z);

  [[nodiscard]] const BigComplex& exact() const { return z_; }
  [[nodiscard]] const ComplexExp& z() const { return rounded_; }
  [[nodiscard]] const FloatExp& modulus() const { return modulus_; }
  // Bounds the distance from z to its value in exact arithmetic. Zero while nothing has been rounded.
  [[nodiscard]] const FloatExp& error() const { return error_; }
  // Bounds what one step from z adds to that.
  [[nodiscard]] FloatExp step_error() const;

  // The derivative of the next step by z, and its modulus. The derivative by c is 1.
  [[nodiscard]] ComplexExp slope() const { return rounded_ * 2.0; }
  [[nodiscard]] FloatExp gain() const { return modulus_ * 2.0; }
  // How far the image of a disc around z reaches from the image of z. The last factor covers the roundings here.
  [[nodiscard]] FloatExp image_radius(const FloatExp& radius) const {
    return (gain() + radius) * radius * (1 + 0x1p-48);
  }

  [[nodiscard]] FloatExp escape_norm() const;
  // The escape norm of z, less the radius: positive once z has escaped. It keeps its digits however small it is.
  [[nodiscard]] const FloatExp& excess() const { return excess_; }
  [[nodiscard]] const Escape& escape() const { return escape_; }

 private:
  void measure();

  BigComplex c_;
  FloatExp c_error_;
  FloatExp c_modulus_;
  Escape escape_;
  BigComplex z_;
  BigFloat a_;
  BigFloat b_;
  ComplexExp rounded_;
  FloatExp modulus_;
  FloatExp error_;
  FloatExp excess_;
};

// The most that the escape norm changes when z moves by 1.
inline double norm_slope(const Escape& escape) { return escape.norm == EscapeNorm::manhattan ? std::sqrt(2.0) : 1; }

}  // namespace hadal::detail
