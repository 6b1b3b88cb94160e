#pragma once

#include <algorithm>

#include "precision/wide.hpp"

namespace hadal::detail {

// What a run of iterations does to a delta, as a short power series. With Z the reference at the start of the run and
// g the point's offset from the reference's c:
//
//     v = delta (2 Z + delta) + g (shift + shift2 g)
//     delta <- gain v (1 + cross g + v (bend2 + v (bend3 + v bend4)))
//
// The first iteration is exact, so a run may start at a dip of the reference however deep.
// With x = bending |v| and y = drift |g|, the terms left out are about x^4 + 3 x y + 3 y^2 of the result.
template <class Number, class Real>
struct SkipMapOf {
  Number gain{};
  Number shift{};
  Number shift2{};
  Number cross{};
  Number bend2{};
  Number bend3{};
  Number bend4{};
  Real bending{};
  Real drift{};
};

using SkipMap = SkipMapOf<WideComplex, WideReal>;
// Cheaper, for runs short and shallow enough to stay in the range of doubles.
using ShortSkipMap = SkipMapOf<Complex, double>;

// The map of one iteration.
inline ShortSkipMap single_iteration() { return {.gain = {1, 0}, .shift = {1, 0}}; }

inline SkipMap widened(const ShortSkipMap& map) {
  return {WideComplex(map.gain),  WideComplex(map.shift), WideComplex(map.shift2),
          WideComplex(map.cross), WideComplex(map.bend2), WideComplex(map.bend3),
          WideComplex(map.bend4), WideReal(map.bending),  WideReal(map.drift)};
}

// `map`, which ends at reference point z, and then the `v` of a following map with these shifts.
// A delta at z must stay well below `room`: the lesser of |2z| and four times the clearance.
template <class Number, class Real>
SkipMapOf<Number, Real> then_enter(const SkipMapOf<Number, Real>& map, const Number& z, const Real& room,
                                   const Number& shift, const Number& shift2) {
  // delta (2z + delta) = 2z delta (1 + ratio v (1 + ...)).
  SkipMapOf<Number, Real> next;
  next.gain = z * map.gain * 2.0;
  const Number inverse = reciprocal(next.gain);
  const Number ratio = map.gain * map.gain * inverse;
  next.bend2 = map.bend2 + ratio;
  next.bend3 = map.bend3 + ratio * map.bend2 * 2.0;
  next.bend4 = map.bend4 + ratio * (map.bend3 * 2.0 + map.bend2 * map.bend2);
  // The following shift is carried back to the start, so that v = 0 still gives zero.
  const Number moved = shift * inverse;
  const Number bent = next.bend2 * moved;
  next.shift = map.shift + moved;
  next.shift2 = map.shift2 + shift2 * inverse + moved * (bent - map.cross);
  next.cross = map.cross - bent * 2.0;
  next.bending = std::max(map.bending, abs(map.gain) * reciprocal(room));
  next.drift = std::max(map.drift, abs(moved) * next.bending);
  return next;
}

// `first`, which ends at reference point z, and then `second`.
inline SkipMap then(const SkipMap& first, const WideComplex& z, const WideReal& room, const SkipMap& second) {
  SkipMap map = then_enter(first, z, room, second.shift, second.shift2);
  const WideComplex inner2 = map.bend2;
  const WideComplex gain_squared = map.gain * map.gain;
  const WideComplex outer2 = second.bend2 * map.gain;
  const WideComplex outer3 = second.bend3 * gain_squared;
  const WideComplex outer4 = second.bend4 * gain_squared * map.gain;
  map.bend4 = map.bend4 + outer2 * (map.bend3 * 2.0 + inner2 * inner2) + outer3 * inner2 * 3.0 + outer4;
  map.bend3 = map.bend3 + outer2 * inner2 * 2.0 + outer3;
  map.bend2 = inner2 + outer2;
  map.cross = map.cross + second.cross;
  map.bending = std::max(map.bending, second.bending * abs(map.gain));
  map.drift = std::max(map.drift, second.drift);
  map.gain = map.gain * second.gain;
  return map;
}

}  // namespace hadal::detail
