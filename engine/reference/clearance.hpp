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

// The same, with all the digits that cancel where z grazes the edge.
WideReal clearance(const Escape& escape, const BigComplex& z);

// Whether z + delta has escaped, however small delta is. `room` is the clearance of z.
bool escapes(const Escape& escape, const WideComplex& z, const WideReal& room, const WideComplex& delta);

}  // namespace hadal::detail
