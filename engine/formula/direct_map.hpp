#pragma once

#include <array>

#include "engine/accuracy/view_scale.hpp"
#include "engine/formula/formula.hpp"

namespace hadal::detail {

// An iteration that needs no reference orbit: w <- w^2 + k in plain numbers, where k depends on the pixel's offset g.
//
// That is the formula itself, with w = z. Near a minibrot it is also a whole period at once, with w = scale z:
// Zhuoran's approximation transformation. There the rest of the period's BLA series may be needed:
//
//     s = w^2 + g (b + b2 g)
//     w <- k0 + s (1 + cross g + s (a2 + s (a3 + s a4)))
//
// The error of a step is absolute, and costs step_error / |dw/dg| pixels. Where that is not small from the first step
// on, the map is monitored: only points that have grown apart may enter, and each adds up what its steps cost. One that
// cannot keep to the budget goes on in double-double if the map has that, and is otherwise redone.
//
// Another formula applies its `steps` in place of the square, and has no higher terms. Only a real scale commutes with
// a fold, so its transformation keeps a turn, and perhaps a reflection: w <- turn F(w) + k0 + b g + b_conjugate
// conj(g).
struct DirectMap {
  std::span<const Step> steps;  // They belong to the Formula.
  double period = 1;
  ComplexExp scale{Complex{1, 0}};
  Complex k0{};      // At the centre of the view.
  Complex k0_low{};  // What rounding took from the formula's own k0. Only double-double uses it.
  Complex b{};
  Complex b2{};
  Complex b_conjugate{};
  std::array<Complex, 2> turn{{{1, 0}, {0, 1}}};  // What it makes of 1 and of i.
  bool higher_order = false;                      // Whether these four are in use.
  Complex cross{};
  Complex a2{};
  Complex a3{};
  Complex a4{};

  double exit_radius = 0;      // The map holds up to this |w|. Zero if it is good only for proving points interior.
  double step_error = 0;       // While |w| <= 2.
  double quadratic_error = 0;  // The same for w^2 + k alone.
  bool single_precision = false;
  bool has_double_double = false;  // Only z^2 + c itself has.

  bool monitored = false;
  double entry_size = 0;  // The least size of delta, in units of w, with which a point may enter.
  double budget = 0;      // For the monitor's sum of 1 / |dw/dg|.

  [[nodiscard]] bool is_formula() const { return period == 1; }
  [[nodiscard]] bool resolves_pixels() const { return step_error < b_gain(); }
  [[nodiscard]] double b_gain() const { return abs(b) + abs(b_conjugate); }
  // Lets its steps cost a point this share of the tolerance.
  void add_monitor(double share, const ViewScale& view, const Formula& formula);

  // A map of z^2 + c at one offset.
  class AtOffset {
   public:
    AtOffset(const DirectMap& map, Complex offset)
        : map_(map), shift_(offset * (map.b + map.b2 * offset)), linear_(Complex{1, 0} + map.cross * offset) {}

    [[nodiscard]] Complex step(Complex w) const {
      if (!map_.higher_order) return w * w + (shift_ + map_.k0);
      const Complex s = w * w + shift_;
      return map_.k0 + s * (linear_ + s * (map_.a2 + s * (map_.a3 + s * map_.a4)));
    }
    // The derivative of the step by w.
    [[nodiscard]] Complex slope(Complex w) const {
      if (!map_.higher_order) return w * 2;
      const Complex s = w * w + shift_;
      return w * 2 * (linear_ + s * (map_.a2 * 2 + s * (map_.a3 * 3 + s * map_.a4 * 4)));
    }

   private:
    const DirectMap& map_;
    Complex shift_;
    Complex linear_;
  };
};

}  // namespace hadal::detail
