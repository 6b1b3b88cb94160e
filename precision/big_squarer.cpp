#include "precision/big_squarer.hpp"

#include <utility>

namespace hadal::detail {
namespace {

constexpr std::int64_t limb_bits = 64;
constexpr std::int64_t integer_bits = 16;  // |z|^2 is below 2^12, and five roundings add up.

}  // namespace

BigSquarer::BigSquarer(BigComplex addend, BigComplex z)
    : addend_(std::move(addend)),
      z_(std::move(z)),
      sum_(0.0, MPFR_PREC_MIN),
      difference_(0.0, MPFR_PREC_MIN),
      product_(0.0, MPFR_PREC_MIN) {}

void BigSquarer::step(std::int64_t bits) {
  const std::int64_t precision = (bits + integer_bits + limb_bits - 1) / limb_bits * limb_bits;
  if (precision != product_.bits()) {
    // Only a fall rounds z. The next step's error is absolute, so it covers that rounding too.
    for (BigFloat* number : {&z_.re, &z_.im, &sum_, &difference_, &product_}) {
      mpfr_prec_round(number->get(), precision, MPFR_RNDN);
    }
  }
  mpfr_add(sum_.get(), z_.re.get(), z_.im.get(), MPFR_RNDN);
  mpfr_sub(difference_.get(), z_.re.get(), z_.im.get(), MPFR_RNDN);
  mpfr_mul(product_.get(), z_.re.get(), z_.im.get(), MPFR_RNDN);
  mpfr_mul_2ui(product_.get(), product_.get(), 1, MPFR_RNDN);
  mpfr_add(z_.im.get(), product_.get(), addend_.im.get(), MPFR_RNDN);
  mpfr_mul(product_.get(), sum_.get(), difference_.get(), MPFR_RNDN);
  mpfr_add(z_.re.get(), product_.get(), addend_.re.get(), MPFR_RNDN);
}

}  // namespace hadal::detail
