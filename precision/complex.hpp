#pragma once

#include <algorithm>
#include <cmath>
#include <numbers>

namespace hadal::detail {

// Unlike std::complex, whose products check for NaN unless -ffast-math is on, this compiles to plain arithmetic.
struct Complex {
  double re;
  double im;

  friend bool operator==(const Complex&, const Complex&) = default;
};

inline Complex operator+(Complex a, Complex b) { return {a.re + b.re, a.im + b.im}; }
inline Complex operator-(Complex a, Complex b) { return {a.re - b.re, a.im - b.im}; }
inline Complex operator*(Complex a, Complex b) { return {a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re}; }
inline Complex operator*(Complex a, double b) { return {a.re * b, a.im * b}; }
inline Complex conj(Complex a) { return {a.re, -a.im}; }
inline double real(Complex a) { return a.re; }
inline double imag(Complex a) { return a.im; }
inline bool is_negative(double a) { return a < 0; }

// The squared modulus.
inline double norm(Complex a) { return a.re * a.re + a.im * a.im; }
inline double norm(double a) { return a * a; }

// The modulus, for values whose square is in range.
inline double abs(Complex a) { return std::sqrt(norm(a)); }

// The larger part: between 0.707 and 1 times the modulus, and never out of range.
inline double size_of(Complex a) { return std::max(std::abs(a.re), std::abs(a.im)); }
inline double size_of(double a) { return std::abs(a); }

inline Complex reciprocal(Complex a) { return conj(a) * (1 / norm(a)); }
inline double reciprocal(double a) { return 1 / a; }

// The unit vector at this angle. Whole quarter turns are exact, so that they keep a picture's symmetries.
inline Complex turned_by(double degrees) {
  const double rest = std::remainder(degrees, 90.0);
  const int quarters = static_cast<int>(std::lround((std::fmod(degrees, 360.0) - rest) / 90)) & 3;
  Complex result{std::cos(rest * std::numbers::pi / 180), std::sin(rest * std::numbers::pi / 180)};
  for (int i = 0; i < quarters; ++i) result = {-result.im, result.re};
  return result;
}

}  // namespace hadal::detail
