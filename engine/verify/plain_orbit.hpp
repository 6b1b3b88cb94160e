#pragma once

#include <cstdint>

#include "engine/scene/escape.hpp"
#include "precision/big_float.hpp"

namespace hadal::detail {

// z -> z^2 + c by the book, in MPFR, with a bound on what the roundings have done to z.
class PlainOrbit {
 public:
  // Starts at z = 0 and works at the precision of c, which is at least 106 bits and off by at most `c_error`.
  PlainOrbit(const BigComplex& c, const WideReal& c_error, const Escape& escape);

  void step();
  // Goes on from another z, which counts as exact.
  void restart(const BigComplex& z);

  [[nodiscard]] const BigComplex& exact() const { return z_; }
  [[nodiscard]] const WideComplex& z() const { return rounded_; }
  [[nodiscard]] const WideReal& modulus() const { return modulus_; }
  // Bounds the distance from z to its value in exact arithmetic. Zero while nothing has been rounded.
  [[nodiscard]] const WideReal& error() const { return error_; }
  // Bounds what one step from z adds to that.
  [[nodiscard]] WideReal step_error() const;

  [[nodiscard]] WideReal escape_norm() const;
  // The escape norm of z, less the radius: positive once z has escaped. It keeps its digits however small it is.
  [[nodiscard]] const WideReal& excess() const { return excess_; }
  [[nodiscard]] const Escape& escape() const { return escape_; }

 private:
  void measure();

  BigComplex c_;
  WideReal c_error_;
  WideReal c_modulus_;
  Escape escape_;
  BigComplex z_;
  BigFloat a_;
  BigFloat b_;
  WideComplex rounded_;
  WideReal modulus_;
  WideReal error_;
  WideReal excess_;
};

// How far the image of a disc around z reaches from the image of z, rounded up.
inline WideReal squared_reach(const WideReal& modulus, const WideReal& radius) {
  return (modulus * 2.0 + radius) * radius * (1 + 0x1p-48);
}

// The most that the escape norm changes when z moves by 1.
inline double norm_slope(const Escape& escape) { return escape.norm == EscapeNorm::manhattan ? std::sqrt(2.0) : 1; }

}  // namespace hadal::detail
