#pragma once

#include <boost/multiprecision/cpp_bin_float.hpp>
#include <random>

#include "precision/floatexp.hpp"

namespace hadal::detail::test {

// Boost's own floats, which share no code with ours or with MPFR, with room for the exponents below.
using Exact = boost::multiprecision::number<boost::multiprecision::cpp_bin_float<60>, boost::multiprecision::et_off>;

struct ExactComplex {
  Exact re;
  Exact im;

  [[nodiscard]] Exact size() const { return std::max(abs(re), abs(im)); }
};

inline ExactComplex exact(const ComplexExp& a) {
  if (a.is_zero()) return {0, 0};
  const auto exponent = static_cast<int>(a.exponent());
  return {ldexp(Exact(a.mantissa().re), exponent), ldexp(Exact(a.mantissa().im), exponent)};
}

inline ExactComplex operator+(const ExactComplex& a, const ExactComplex& b) { return {a.re + b.re, a.im + b.im}; }
inline ExactComplex operator*(const ExactComplex& a, const ExactComplex& b) {
  return {a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re};
}

// Whether `a` is within a few roundings of `expected`, for terms of the given size.
inline bool is_close(const ComplexExp& a, const ExactComplex& expected, const Exact& size) {
  const ExactComplex found = exact(a);
  return ExactComplex{found.re - expected.re, found.im - expected.im}.size() <= ldexp(size, -50);
}

// Zero at times; the exponents are often near each other, and often far beyond a double's.
inline ComplexExp random_wide(std::mt19937_64& random) {
  if (random() % 16 == 0) return {};
  const auto part = [&] { return static_cast<double>(static_cast<std::int64_t>(random())) * 0x1p-63; };
  const auto spread = static_cast<std::int64_t>(std::array{4, 60, 1100, 1'000'000}[random() % 4]);
  const Complex mantissa{part(), random() % 8 == 0 ? 0 : part()};
  return ComplexExp(mantissa, static_cast<std::int64_t>(random() >> 1) % (2 * spread) - spread);
}

}  // namespace hadal::detail::test
