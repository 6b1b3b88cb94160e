#pragma once

#include "precision/floatexp.hpp"

namespace hadal::detail {

// A 2x2 real matrix, as the map x -> p x + q conj(x) of the complex plane. With q = 0 it is a product with p.
struct LinearMap {
  ComplexExp p{};
  ComplexExp q{};

  [[nodiscard]] ComplexExp operator()(const ComplexExp& x) const { return p * x + q * conj(x); }

  // The singular values: the most and the least by which it multiplies a length.
  [[nodiscard]] FloatExp greatest_gain() const { return abs(p) + abs(q); }
  [[nodiscard]] FloatExp least_gain() const { return abs(abs(p) - abs(q)); }
  // The larger of p and q, whose modulus is from a half to all of the greatest gain.
  [[nodiscard]] const ComplexExp& larger_part() const { return p.exponent() < q.exponent() ? q : p; }
};

inline LinearMap operator+(const LinearMap& a, const LinearMap& b) { return {a.p + b.p, a.q + b.q}; }
inline LinearMap operator-(const LinearMap& a, const LinearMap& b) { return {a.p - b.p, a.q - b.q}; }
// The map, and then a product with the factor.
inline LinearMap operator*(const ComplexExp& factor, const LinearMap& a) { return {factor * a.p, factor * a.q}; }
// First b, then a.
inline LinearMap operator*(const LinearMap& a, const LinearMap& b) {
  return {a.p * b.p + a.q * conj(b.q), a.p * b.q + a.q * conj(b.p)};
}
// The map, and then the conjugate of its result.
inline LinearMap conj(const LinearMap& a) { return {conj(a.q), conj(a.p)}; }
inline LinearMap transposed(const LinearMap& a) { return {conj(a.p), a.q}; }
inline FloatExp determinant(const LinearMap& a) { return (abs(a.p) + abs(a.q)) * (abs(a.p) - abs(a.q)); }
// The determinant is not zero.
inline LinearMap inverse(const LinearMap& a) {
  return to_complex(reciprocal(determinant(a))) * LinearMap{conj(a.p), a.q * -1.0};
}

// Multiplies lengths along one direction by a factor, and divides those across it by the same. It is its own transpose.
struct Stretch {
  double factor = 1;
  Complex direction{1, 0};  // A unit vector.

  [[nodiscard]] Complex operator()(Complex x) const {
    if (factor == 1) return x;
    const Complex turned = x * conj(direction);
    return Complex{turned.re * factor, turned.im / factor} * direction;
  }
  [[nodiscard]] Stretch inverse() const { return {1 / factor, direction}; }
  [[nodiscard]] double greatest_gain() const { return std::max(factor, 1 / factor); }
  [[nodiscard]] LinearMap as_map() const {
    return {ComplexExp({(factor + 1 / factor) / 2, 0}),
            ComplexExp(direction * direction * ((factor - 1 / factor) / 2))};
  }
};

}  // namespace hadal::detail
