#include "engine/verify/plain_orbit.hpp"

namespace hadal::detail {

PlainOrbit::PlainOrbit(const BigComplex& c, const FloatExp& c_error, const Escape& escape)
    : c_(c),
      c_error_(c_error),
      c_modulus_(abs(to_floatexp(c))),
      escape_(escape),
      z_{BigFloat(0.0, c.re.bits()), BigFloat(0.0, c.re.bits())},
      a_(z_.re),
      b_(z_.re),
      excess_(-escape.radius) {}

// A step rounds six times, each by at most 2^-bits of a number below |z|^2 + |c|.
FloatExp PlainOrbit::step_error() const {
  return (modulus_ * modulus_ + c_modulus_) * FloatExp(8, -z_.re.bits()) + c_error_;
}

FloatExp PlainOrbit::escape_norm() const {
  return escape_.norm == EscapeNorm::manhattan ? abs(real(rounded_)) + abs(imag(rounded_)) : modulus_;
}

void PlainOrbit::step() {
  int inexact = mpfr_sqr(a_.get(), z_.re.get(), MPFR_RNDN);
  inexact |= mpfr_sqr(b_.get(), z_.im.get(), MPFR_RNDN);
  inexact |= mpfr_mul(z_.im.get(), z_.re.get(), z_.im.get(), MPFR_RNDN);
  inexact |= mpfr_mul_2ui(z_.im.get(), z_.im.get(), 1, MPFR_RNDN);
  inexact |= mpfr_add(z_.im.get(), z_.im.get(), c_.im.get(), MPFR_RNDN);
  inexact |= mpfr_sub(z_.re.get(), a_.get(), b_.get(), MPFR_RNDN);
  inexact |= mpfr_add(z_.re.get(), z_.re.get(), c_.re.get(), MPFR_RNDN);
  // An error past 2^1000 says no more than that one does, and squaring it on would overflow even a FloatExp.
  error_ = std::min(image_radius(error_) + (inexact != 0 ? step_error() : c_error_), FloatExp(1, 1000));
  measure();
}

void PlainOrbit::restart(const BigComplex& z) {
  z_ = z;
  error_ = {};
  measure();
}

void PlainOrbit::measure() {
  rounded_ = to_floatexp(z_);
  modulus_ = abs(rounded_);
  const FloatExp radius(escape_.radius);
  excess_ = escape_norm() - radius;
  if (radius * 0x1p-20 < abs(excess_)) return;  // At most 20 of the 53 bits have cancelled.

  if (escape_.norm == EscapeNorm::manhattan) {
    mpfr_abs(a_.get(), z_.re.get(), MPFR_RNDN);
    mpfr_abs(b_.get(), z_.im.get(), MPFR_RNDN);
    mpfr_add(a_.get(), a_.get(), b_.get(), MPFR_RNDN);
    mpfr_sub_d(a_.get(), a_.get(), escape_.radius, MPFR_RNDN);
    excess_ = to_floatexp(a_);
    return;
  }
  // |z|^2 - R^2, with the larger part against R first: then a tiny other part still tips an exact tie.
  const bool re_larger = mpfr_cmpabs(z_.re.get(), z_.im.get()) > 0;
  const BigFloat& larger = re_larger ? z_.re : z_.im;
  const BigFloat& smaller = re_larger ? z_.im : z_.re;
  mpfr_sub_d(a_.get(), larger.get(), escape_.radius, MPFR_RNDN);
  mpfr_add_d(b_.get(), larger.get(), escape_.radius, MPFR_RNDN);
  mpfr_fmma(a_.get(), a_.get(), b_.get(), smaller.get(), smaller.get(), MPFR_RNDN);
  excess_ = to_floatexp(a_) * reciprocal(modulus_ + radius);
}

}  // namespace hadal::detail
