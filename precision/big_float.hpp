#pragma once

#include <mpfr.h>

#include <cstdint>

#include "precision/decimal.hpp"
#include "precision/floatexp.hpp"

namespace hadal::detail {

// Owns an mpfr_t. The precision belongs to the value, so threads at different precisions cannot disturb each other.
// Loops that must not allocate call MPFR on get().
class BigFloat {
 public:
  // Each rounds to nearest.
  BigFloat(double value, std::int64_t bits);
  BigFloat(const Decimal& value, std::int64_t bits);
  BigFloat(const BigFloat& value, std::int64_t bits);

  BigFloat(const BigFloat& other);
  BigFloat(BigFloat&& other) noexcept;
  BigFloat& operator=(const BigFloat& other);
  BigFloat& operator=(BigFloat&& other) noexcept;
  ~BigFloat();

  [[nodiscard]] std::int64_t bits() const { return mpfr_get_prec(&value_); }
  [[nodiscard]] double to_double() const { return mpfr_get_d(&value_, MPFR_RNDN); }
  [[nodiscard]] mpfr_ptr get() { return &value_; }
  [[nodiscard]] mpfr_srcptr get() const { return &value_; }

 private:
  __mpfr_struct value_{};
};

// Results are rounded to nearest, at the greater precision of the two operands.
BigFloat operator+(const BigFloat& a, const BigFloat& b);
BigFloat operator-(const BigFloat& a, const BigFloat& b);
BigFloat operator*(const BigFloat& a, const BigFloat& b);
BigFloat operator/(const BigFloat& a, const BigFloat& b);

struct BigComplex {
  BigFloat re;
  BigFloat im;
};

inline BigComplex with_bits(const BigComplex& value, std::int64_t bits) { return {{value.re, bits}, {value.im, bits}}; }
BigComplex sum(const BigComplex& a, const BigComplex& b);
BigComplex difference(const BigComplex& a, const BigComplex& b);
BigComplex product(const BigComplex& a, const BigComplex& b);
BigComplex quotient(const BigComplex& a, const BigComplex& b);
// To so many bits at least.
BigComplex moved(const BigComplex& point, const ComplexExp& offset, std::int64_t bits);

// Rounds to 53 bits.
FloatExp to_floatexp(const BigFloat& value);
ComplexExp to_floatexp(const BigComplex& value);
inline FloatExp to_floatexp(const Decimal& value) { return to_floatexp(BigFloat(value, 64)); }

// Exact, for 53 bits or more.
BigFloat to_big(const FloatExp& value, std::int64_t bits);

}  // namespace hadal::detail
