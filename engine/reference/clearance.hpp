#pragma once

#include <numbers>

#include "engine/scene/escape.hpp"
#include "precision/big_float.hpp"

namespace hadal::detail {

// The modulus up to which no point has escaped.
inline double inner_radius(const Escape& escape) {
  return escape.norm == EscapeNorm::euclidean ? escape.radius : escape.radius / std::numbers::sqrt2;
}

// True unless an orbit can escape and come back, as it can from a diamond that cuts into the disc of radius 2.
inline bool escape_is_final(const Escape& escape) { return inner_radius(escape) >= 2; }

// The distance from z to the edge of the escape region; negative once z has escaped.
inline double clearance(const Escape& escape, Complex z) {
  if (escape.norm == EscapeNorm::euclidean) return escape.radius - abs(z);
  return (escape.radius - std::abs(z.re) - std::abs(z.im)) / std::numbers::sqrt2;
}

// What the escape test needs of a point z. Each number keeps its own digits, however small it is beside z: the
// Manhattan norm folds at the axes, so the sign of a tiny part decides which way a delta moves the norm.
struct EscapeMargin {
  WideReal clearance;
  WideReal re;
  WideReal im;
};

// Serves where the clearance is far above the error of the rounded z.
EscapeMargin escape_margin(const Escape& escape, const WideComplex& z);
// With all the digits that cancel where z grazes the edge.
EscapeMargin escape_margin(const Escape& escape, const BigComplex& z);

// Whether z + delta has escaped, however small delta is.
bool escapes_with_delta(const Escape& escape, const EscapeMargin& z, const WideComplex& delta);

}  // namespace hadal::detail
