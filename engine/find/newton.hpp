#pragma once

#include <optional>

#include "engine/formula/formula.hpp"
#include "engine/job/job.hpp"

namespace hadal::detail {

// z(preperiod + period) = z(preperiod), as an equation in the pixel.
struct OrbitEquation {
  std::int64_t preperiod = 0;
  std::int64_t period = 0;
  FloatExp radius{};  // The first guess is this near a root, and the equation is nearly linear that far about it.

  // The orbit of zero can return only at a nucleus. A pixel of a Julia set may lie on a repelling cycle.
  [[nodiscard]] bool is_of_nuclei(const Formula& formula) const { return preperiod == 0 && !formula.is_julia(); }
};

// All that Newton's method carries from one step to the next.
struct NewtonState {
  OrbitEquation equation;
  BigComplex c;
  BigComplex last_step{BigFloat(0.0, MPFR_PREC_MIN), BigFloat(0.0, MPFR_PREC_MIN)};  // It was taken from c.
  BigComplex last_value = last_step;
  int steps = 0;
};

struct OrbitRoot {
  OrbitEquation equation;
  BigComplex c;
  std::int64_t bits = 0;  // c is within 2^-bits of the root.
  ComplexExp scale;       // A nucleus's size and direction, or a cycle's multiplier.
  bool disc = false;
  FloatExp near{};      // A distance at which the picture is just that of the root's own surroundings.
  LinearMap squeeze{};  // The picture about the root is free of its squeeze if this is applied to it.
};

struct NewtonCallbacks {
  std::function<void(double)> progress;  // 0 to 1.
  std::function<void(const NewtonState&)> stepped;
};

// Resolves 2^-depth, and a nucleus's size, with 80 bits to spare. Gives nothing if the steps run away, or end at a
// nucleus of a lower period. Throws Cancelled.
std::optional<OrbitRoot> refine_root(const Formula& formula, NewtonState state, std::int64_t depth, const Job& job,
                                     const NewtonCallbacks& callbacks);

}  // namespace hadal::detail
