#pragma once

#include <numbers>

#include "precision/big_float.hpp"

namespace hadal::detail {

enum class EscapeNorm { euclidean, manhattan };

// An orbit has escaped once its norm is greater than the radius.
struct Escape {
  double radius = 256;
  EscapeNorm norm = EscapeNorm::euclidean;
};

// The modulus up to which no point has escaped.
inline double inner_radius(const Escape& escape) {
  return escape.norm == EscapeNorm::euclidean ? escape.radius : escape.radius / std::numbers::sqrt2;
}

// The distance from z to the edge of the escape region; negative once z has escaped.
inline double clearance(const Escape& escape, Complex z) {
  if (escape.norm == EscapeNorm::euclidean) return escape.radius - abs(z);
  return (escape.radius - std::abs(z.re) - std::abs(z.im)) / std::numbers::sqrt2;
}

// What the escape test needs of a point z. Each number keeps its own digits, however small it is beside z: the
// Manhattan norm folds at the axes, so the sign of a tiny part decides which way a delta moves the norm.
struct EscapeMargin {
  FloatExp clearance;
  FloatExp re;
  FloatExp im;
};

// Serves where the clearance is far above the error of the rounded z.
EscapeMargin escape_margin(const Escape& escape, const ComplexExp& z);
// With all the digits that cancel where z grazes the edge.
EscapeMargin escape_margin(const Escape& escape, const BigComplex& z);

// Whether z + delta has escaped, however small delta is.
bool escapes_with_delta(const Escape& escape, const EscapeMargin& z, const ComplexExp& delta);

}  // namespace hadal::detail
