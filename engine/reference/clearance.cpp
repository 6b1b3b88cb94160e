#include "engine/reference/clearance.hpp"

namespace hadal::detail {
namespace {

// |x + dx| - |x|, without cancellation.
WideReal growth(const WideReal& x, const WideReal& dx) {
  if (abs(dx) < abs(x)) return x.mantissa() < 0 ? dx * -1.0 : dx;
  return abs(x + dx) - abs(x);
}

}  // namespace

WideReal clearance(const Escape& escape, const BigComplex& z) {
  const BigFloat radius(escape.radius, z.re.bits());
  if (escape.norm == EscapeNorm::euclidean) {
    const double sum = escape.radius + abs(to_wide(z).plain());
    return to_wide(radius * radius - z.re * z.re - z.im * z.im) * (1 / sum);
  }
  BigComplex parts = z;
  mpfr_abs(parts.re.get(), parts.re.get(), MPFR_RNDN);
  mpfr_abs(parts.im.get(), parts.im.get(), MPFR_RNDN);
  return to_wide(radius - parts.re - parts.im) * (1 / std::numbers::sqrt2);
}

bool escapes(const Escape& escape, const WideComplex& z, const WideReal& room, const WideComplex& delta) {
  if (escape.norm == EscapeNorm::manhattan) {
    return room * std::numbers::sqrt2 < growth(real(z), real(delta)) + growth(imag(z), imag(delta));
  }
  // |z + delta|^2 - |z|^2 against radius^2 - |z|^2.
  const WideReal along = real(z) * real(delta) + imag(z) * imag(delta);
  return room * (escape.radius + abs(z.plain())) < along * 2.0 + abs(delta) * abs(delta);
}

}  // namespace hadal::detail
