#include "precision/big_float.hpp"

#include <algorithm>

namespace hadal {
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
  mpfr_set_str(&value_, value.text().c_str(), 10, MPFR_RNDN);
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

WideReal to_wide(const BigFloat& value) {
  long exponent = 0;
  const double mantissa = mpfr_get_d_2exp(&exponent, value.get(), MPFR_RNDN);
  return WideReal(mantissa, exponent);
}

WideComplex to_wide(const BigComplex& value) { return to_complex(to_wide(value.re), to_wide(value.im)); }

BigFloat to_big(const WideReal& value, std::int64_t bits) {
  BigFloat result(value.mantissa(), bits);
  mpfr_mul_2si(result.get(), result.get(), value.exponent(), MPFR_RNDN);
  return result;
}

}  // namespace hadal
