#pragma once

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdint>

#include "precision/complex.hpp"

namespace hadal::detail {

// 2^exponent; zero below the normal doubles, and at most 2^1023.
inline double power_of_two(std::int64_t exponent) {
  return std::bit_cast<double>(std::clamp<std::int64_t>(exponent + 1023, 0, 2046) << 52);
}

// The floor of log2 of a positive normal double.
inline std::int64_t exponent_of(double value) { return (std::bit_cast<std::int64_t>(value) >> 52) - 1023; }

// mantissa * 2^exponent: the precision of a double with no practical bound on the range.
// The mantissa is a double or a Complex, whose parts share the exponent. Its size is in [1, 2), or it is zero.
template <class Mantissa>
class FloatExpOf {
 public:
  // Below every other exponent, so that zero is the smaller term of any sum; and far from overflow.
  static constexpr std::int64_t zero_exponent = -(std::int64_t{1} << 50);

  FloatExpOf() = default;

  // A subnormal value counts as zero.
  explicit FloatExpOf(Mantissa value, std::int64_t exponent = 0) {
    const std::int64_t shift = exponent_of(size_of(value));
    if (shift < -1022 || exponent + shift <= zero_exponent) return;
    mantissa_ = value * power_of_two(1 - shift) * 0.5;
    exponent_ = exponent + shift;
  }

  [[nodiscard]] Mantissa mantissa() const { return mantissa_; }
  [[nodiscard]] std::int64_t exponent() const { return exponent_; }
  [[nodiscard]] bool is_zero() const { return exponent_ == zero_exponent; }

  // The value divided by 2^unit, as plain doubles. It underflows to zero and saturates near 2^1023.
  [[nodiscard]] Mantissa plain(std::int64_t unit = 0) const { return mantissa_ * power_of_two(exponent_ - unit); }

  friend FloatExpOf operator+(const FloatExpOf& a, const FloatExpOf& b) {
    const std::int64_t unit = std::max(a.exponent_, b.exponent_);
    return FloatExpOf(a.plain(unit) + b.plain(unit), unit);
  }
  friend FloatExpOf operator-(const FloatExpOf& a, const FloatExpOf& b) { return a + b * -1.0; }
  friend FloatExpOf operator*(const FloatExpOf& a, const FloatExpOf& b) {
    return FloatExpOf(a.mantissa_ * b.mantissa_, a.exponent_ + b.exponent_);
  }
  friend FloatExpOf operator*(const FloatExpOf& a, double factor) {
    return FloatExpOf(a.mantissa_ * factor, a.exponent_);
  }

 private:
  Mantissa mantissa_{};
  std::int64_t exponent_ = zero_exponent;
};

using FloatExp = FloatExpOf<double>;
using ComplexExp = FloatExpOf<Complex>;

template <class Mantissa>
FloatExpOf<Mantissa> reciprocal(const FloatExpOf<Mantissa>& a) {
  return FloatExpOf<Mantissa>(reciprocal(a.mantissa()), -a.exponent());
}

inline bool operator<(const FloatExp& a, const FloatExp& b) {
  if (a.exponent() == b.exponent()) return a.mantissa() < b.mantissa();
  return a.exponent() < b.exponent() ? b.mantissa() > 0 : a.mantissa() < 0;
}

inline bool is_negative(const FloatExp& a) { return a.mantissa() < 0; }
inline FloatExp abs(const FloatExp& a) { return FloatExp(std::abs(a.mantissa()), a.exponent()); }
inline FloatExp abs(const ComplexExp& a) { return FloatExp(abs(a.mantissa()), a.exponent()); }
inline FloatExp size_of(const ComplexExp& a) { return FloatExp(size_of(a.mantissa()), a.exponent()); }
inline ComplexExp conj(const ComplexExp& a) { return ComplexExp(conj(a.mantissa()), a.exponent()); }
inline FloatExp real(const ComplexExp& a) { return FloatExp(a.mantissa().re, a.exponent()); }
inline FloatExp imag(const ComplexExp& a) { return FloatExp(a.mantissa().im, a.exponent()); }

inline ComplexExp to_complex(const FloatExp& re, const FloatExp& im = {}) {
  const std::int64_t unit = std::max(re.exponent(), im.exponent());
  return ComplexExp({re.plain(unit), im.plain(unit)}, unit);
}

// Of a value that is not negative.
inline FloatExp root_of(const FloatExp& value, int degree) {
  if (value.is_zero()) return value;
  const std::int64_t whole = value.exponent() / degree;
  const double rest = value.plain(whole * degree);
  return FloatExp(degree == 2 ? std::sqrt(rest) : degree == 3 ? std::cbrt(rest) : std::pow(rest, 1.0 / degree), whole);
}

// log2 |a|; minus infinity for zero.
template <class Mantissa>
double log2_abs(const FloatExpOf<Mantissa>& a) {
  return std::log2(norm(a.mantissa())) / 2 + static_cast<double>(a.exponent());
}

}  // namespace hadal::detail
