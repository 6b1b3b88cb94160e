#include "engine/formula/escape.hpp"

namespace hadal::detail {
namespace {

// |x + dx| - |x|, without cancellation.
FloatExp growth(const FloatExp& x, const FloatExp& dx) {
  if (abs(dx) < abs(x)) return x.mantissa() < 0 ? dx * -1.0 : dx;
  return abs(x + dx) - abs(x);
}

FloatExp exact_clearance(const Escape& escape, const BigComplex& z) {
  const BigFloat radius(escape.radius, z.re.bits());
  if (escape.norm == EscapeNorm::euclidean) {
    const double sum = escape.radius + abs(to_floatexp(z).plain());
    return to_floatexp(radius * radius - z.re * z.re - z.im * z.im) * (1 / sum);
  }
  BigComplex parts = z;
  mpfr_abs(parts.re.get(), parts.re.get(), MPFR_RNDN);
  mpfr_abs(parts.im.get(), parts.im.get(), MPFR_RNDN);
  return to_floatexp(radius - parts.re - parts.im) * (1 / std::numbers::sqrt2);
}

}  // namespace

EscapeMargin escape_margin(const Escape& escape, const ComplexExp& z) {
  return {FloatExp(clearance(escape, z.plain())), real(z), imag(z)};
}

EscapeMargin escape_margin(const Escape& escape, const BigComplex& z) {
  return {exact_clearance(escape, z), to_floatexp(z.re), to_floatexp(z.im)};
}

bool escapes_with_delta(const Escape& escape, const EscapeMargin& z, const ComplexExp& delta) {
  if (escape.norm == EscapeNorm::manhattan) {
    return z.clearance * std::numbers::sqrt2 < growth(z.re, real(delta)) + growth(z.im, imag(delta));
  }
  // |z + delta|^2 - |z|^2 against radius^2 - |z|^2.
  const FloatExp along = z.re * real(delta) + z.im * imag(delta);
  const double modulus = abs(Complex{z.re.plain(), z.im.plain()});
  return z.clearance * (escape.radius + modulus) < along * 2.0 + abs(delta) * abs(delta);
}

}  // namespace hadal::detail
