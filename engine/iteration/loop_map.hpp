#pragma once

#include <optional>

#include "engine/reference/reference.hpp"

namespace hadal::detail {

// An iteration that needs no reference orbit: w <- w^2 + k, in plain numbers.
// That is the formula itself, with w = z. It is also, near a minibrot, a whole period at once: the skip over the
// period, with w = gain z. There the rest of the skip's series may be needed:
//
//     s = w^2 + g (shift + shift2 g)
//     w <- base + s (1 + cross g + s (bend2 + s (bend3 + s bend4)))
//
// A step's error is absolute, and costs noise / |dw/dg| pixels. Where that is not small from the first step on, only
// points that have grown apart may enter, and a monitor adds up the cost: `slope` is the square of a lower bound on
// |dw/dg|, and `error` the sum of its reciprocal. A point that spends more than the budget is done again without loops
// of this kind.
struct LoopMap {
  double period = 1;
  WideComplex gain{Complex{1, 0}};
  Complex base{};
  Complex shift{};
  Complex shift2{};
  bool bends = false;
  Complex cross{};
  Complex bend2{};
  Complex bend3{};
  Complex bend4{};

  double exit_radius = 0;  // The map holds up to this |w|. Zero if it is too rough to count with.
  double noise = 0;        // The error of a step while |w| <= 2.
  double distortion = 0;   // The same, of w^2 + k alone.
  bool single_precision = false;
  bool monitored = false;
  double entry_size = 0;  // The least size of delta, in units of w, with which a point may enter.
  double budget = 0;

  [[nodiscard]] bool is_formula() const { return period == 1; }
  [[nodiscard]] Complex shift_at(Complex offset) const { return offset * (shift + shift2 * offset); }
};

// A LoopMap at one offset.
struct PointMap {
  const LoopMap& map;
  Complex shift;
  Complex linear;

  PointMap(const LoopMap& loop, Complex offset)
      : map(loop), shift(loop.shift_at(offset)), linear(Complex{1, 0} + loop.cross * offset) {}

  Complex operator()(Complex w) const {
    if (!map.bends) return w * w + (shift + map.base);
    const Complex s = w * w + shift;
    return map.base + s * (linear + s * (map.bend2 + s * (map.bend3 + s * map.bend4)));
  }

  [[nodiscard]] Complex slope(Complex w) const {
    if (!map.bends) return w * 2;
    const Complex s = w * w + shift;
    return w * 2 * (linear + s * (map.bend2 * 2 + s * (map.bend3 * 3 + s * map.bend4 * 4)));
  }
};

// The formula itself. With a reference it is monitored.
LoopMap formula_loop(const Viewport& viewport, const IterationSettings& iteration, const Reference* reference);

// The loop of a skip that starts at index zero, if it spans the period of a minibrot that holds or meets the view.
std::optional<LoopMap> minibrot_loop(const Viewport& viewport, const IterationSettings& iteration,
                                     const Reference& reference, const Skip& skip);

}  // namespace hadal::detail
