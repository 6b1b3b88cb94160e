#include "precision/big_float.hpp"

#include <algorithm>

#include "precision/decimal_integer.hpp"

namespace hadal::detail {
namespace {

BigFloat combine(int (*operation)(mpfr_ptr, mpfr_srcptr, mpfr_srcptr, mpfr_rnd_t), const BigFloat& a,
                 const BigFloat& b) {
  BigFloat result(0.0, std::max(a.bits(), b.bits()));
  operation(result.get(), a.get(), b.get(), MPFR_RNDN);
  return result;
}

}  // namespace

BigFloat::BigFloat(double value, std::int64_t bits) {
  mpfr_init2(&value_, bits);
  mpfr_set_d(&value_, value, MPFR_RNDN);
}

BigFloat::BigFloat(const Decimal& value, std::int64_t bits) : BigFloat(0.0, bits) {
  const std::int64_t decimals = -value.exponent();
  if (decimals < 0 || decimals > 4 * value.rough_length()) {
    mpfr_set_str(&value_, value.text().c_str(), 10, MPFR_RNDN);
    return;
  }
  // One division is far quicker than writing out a million digits, and rounds alike.
  const mpz_srcptr digits = value.digits().value.backend().data();
  BigFloat numerator(0.0, static_cast<std::int64_t>(mpz_sizeinbase(digits, 2)));
  mpfr_set_z(numerator.get(), digits, MPFR_RNDN);
  boost::multiprecision::mpz_int denominator;
  mpz_ui_pow_ui(denominator.backend().data(), 10, static_cast<unsigned long>(decimals));
  mpfr_div_z(&value_, numerator.get(), denominator.backend().data(), MPFR_RNDN);
}

BigFloat::BigFloat(const BigFloat& value, std::int64_t bits) : BigFloat(0.0, bits) {
  mpfr_set(&value_, value.get(), MPFR_RNDN);
}

BigFloat::BigFloat(const BigFloat& other) : BigFloat(other, other.bits()) {}

BigFloat::BigFloat(BigFloat&& other) noexcept : BigFloat(0.0, MPFR_PREC_MIN) { mpfr_swap(&value_, other.get()); }

BigFloat& BigFloat::operator=(const BigFloat& other) {
  *this = BigFloat(other);
  return *this;
}

BigFloat& BigFloat::operator=(BigFloat&& other) noexcept {
  mpfr_swap(&value_, other.get());
  return *this;
}

BigFloat::~BigFloat() { mpfr_clear(&value_); }

BigFloat operator+(const BigFloat& a, const BigFloat& b) { return combine(mpfr_add, a, b); }
BigFloat operator-(const BigFloat& a, const BigFloat& b) { return combine(mpfr_sub, a, b); }
BigFloat operator*(const BigFloat& a, const BigFloat& b) { return combine(mpfr_mul, a, b); }
BigFloat operator/(const BigFloat& a, const BigFloat& b) { return combine(mpfr_div, a, b); }

BigComplex sum(const BigComplex& a, const BigComplex& b) { return {a.re + b.re, a.im + b.im}; }

BigComplex difference(const BigComplex& a, const BigComplex& b) { return {a.re - b.re, a.im - b.im}; }

BigComplex product(const BigComplex& a, const BigComplex& b) {
  return {a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re};
}

BigComplex quotient(const BigComplex& a, const BigComplex& b) {
  const BigFloat norm = b.re * b.re + b.im * b.im;
  return {(a.re * b.re + a.im * b.im) / norm, (a.im * b.re - a.re * b.im) / norm};
}

BigComplex moved(const BigComplex& point, const ComplexExp& offset, std::int64_t bits) {
  return {point.re + to_big(real(offset), bits), point.im + to_big(imag(offset), bits)};
}

FloatExp to_floatexp(const BigFloat& value) {
  long exponent = 0;
  const double mantissa = mpfr_get_d_2exp(&exponent, value.get(), MPFR_RNDN);
  return FloatExp(mantissa, exponent);
}

ComplexExp to_floatexp(const BigComplex& value) { return to_complex(to_floatexp(value.re), to_floatexp(value.im)); }

BigFloat to_big(const FloatExp& value, std::int64_t bits) {
  BigFloat result(value.mantissa(), bits);
  mpfr_mul_2si(result.get(), result.get(), value.exponent(), MPFR_RNDN);
  return result;
}

}  // namespace hadal::detail
