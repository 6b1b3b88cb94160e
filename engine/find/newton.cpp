#include "engine/find/newton.hpp"

#include <algorithm>
#include <numbers>

#include "engine/formula/roots.hpp"
#include "engine/formula/tapered_orbit.hpp"

// A derivative in big numbers would cost three times as much as the orbit. So the first steps use one of 53 bits, and
// the later ones the secant through the last two points, which multiplies the number of right bits by 1.618.

namespace hadal::detail {
namespace {

constexpr std::int64_t spare_bits = 80;     // The 20 further decimals of a FindResult take 67.
constexpr std::int64_t rounding_bits = 48;  // For the roundings of an orbit of up to 2^48 steps.
constexpr int most_steps = 64;              // The secant reaches the greatest zoom from a few bits in under 30.

// What one orbit tells of the equation, all but the value to 53 bits.
struct Evaluation {
  BigComplex value;
  ComplexExp slope;
  ComplexExp scale;
  FloatExp closeness;  // The greatest |dz/dc| / |z| on the way: one over the distance to a nucleus of lower period.
  bool disc = false;
};

// Nothing if the orbit escapes, or meets zero on the way.
std::optional<Evaluation> evaluate(const Formula& formula, const NewtonState& state, std::int64_t bits, const Job& job,
                                   const std::function<void(double)>& progress) {
  const auto [preperiod, period, radius] = state.equation;
  TaperedOrbit orbit(formula, state.c, bits, job);
  OrbitState first;
  CycleDerivatives cycle;
  FloatExp closeness;
  for (orbit.step(); orbit.index() < preperiod + period; orbit.step()) {
    if (orbit.is_far() || orbit.z().is_zero()) return {};
    if (orbit.index() == preperiod) first = orbit.state();
    if (orbit.index() >= preperiod) cycle = formula.next_cycle_derivatives(cycle, orbit.z(), orbit.derivative());
    closeness = std::max(closeness, size_of(orbit.derivative()) * reciprocal(size_of(orbit.z())));
    if (orbit.is_time_to_report()) {
      progress(static_cast<double>(orbit.index()) / static_cast<double>(preperiod + period));
    }
  }
  const ComplexExp slope = orbit.derivative() - first.derivative;
  if (slope.is_zero()) return {};
  return Evaluation{difference(orbit.state().exact, first.exact), slope,
                    preperiod > 0 ? cycle.z : formula.size_estimate(cycle, slope), closeness,
                    preperiod == 0 && formula.is_disc(cycle, slope)};
}

// What to take from c. The secant is trusted once it agrees with the derivative to 24 bits, about half of
// those that the derivative has.
BigComplex next_step(const NewtonState& state, const Evaluation& now) {
  const BigComplex fall = difference(state.last_value, now.value);
  const ComplexExp expected = now.slope * to_floatexp(state.last_step);
  if (abs(to_floatexp(fall) - expected) < abs(expected) * 0x1p-24) {
    return quotient(product(now.value, state.last_step), fall);
  }
  const ComplexExp step = to_floatexp(now.value) * reciprocal(now.slope);
  return {to_big(real(step), 64), to_big(imag(step), 64)};
}

// The precision of each step. `gain` is how many bits the step before was shorter than the equation's radius.
struct StepPrecision {
  double start = 0;  // -log2 of the radius.
  double goal = 0;

  // The point has 1.618 times that gain, and its value must serve the next secant too, which takes twice as many.
  [[nodiscard]] double bits(double gain) const {
    return std::min(start + 2 * std::numbers::phi * gain + 2 * spare_bits, goal + rounding_bits);
  }

  [[nodiscard]] double work(double gain) const { return bits(gain) * bits(gain); }

  [[nodiscard]] double work_left(double gain) const {
    return work(gain) + (start + gain < goal ? work_left(std::max(gain, 24.0) * std::numbers::phi) : 0);
  }
};

}  // namespace

std::optional<OrbitRoot> refine_root(const Formula& formula, NewtonState state, std::int64_t depth, const Job& job,
                                     const NewtonCallbacks& callbacks) {
  const OrbitEquation equation = state.equation;
  const bool nucleus = equation.preperiod == 0;
  const double start = std::max(0.0, -log2_abs(equation.radius));
  // Until an orbit tells the size, it is taken to be the radius squared.
  StepPrecision schedule{start, std::max(static_cast<double>(depth), nucleus ? 2 * start : start) + spare_bits};
  double share = 0;
  while (state.steps < most_steps) {
    const double gain = state.steps == 0 ? 0 : std::max(0.0, -log2_abs(to_floatexp(state.last_step)) - start);
    const auto bits = static_cast<std::int64_t>(schedule.bits(gain));
    const double step_share = (1 - share) * schedule.work(gain) / schedule.work_left(gain * std::numbers::phi);
    const auto now =
        evaluate(formula, state, bits, job, [&](double part) { callbacks.progress(share + part * step_share); });
    if (!now) return {};
    share += step_share;

    state.last_step = next_step(state, *now);
    state.last_value = now->value;
    const FloatExp length = abs(to_floatexp(state.last_step));
    if (equation.radius * 2.0 < length) return {};
    // Widened first, so that the step is taken exactly.
    const std::int64_t room = 3 * bits;
    state.c = difference({BigFloat(state.c.re, room), BigFloat(state.c.im, room)}, state.last_step);
    ++state.steps;

    const FloatExp finest = nucleus ? std::min(abs(now->scale), equation.radius) : equation.radius;
    const std::int64_t goal = std::max(depth, -finest.exponent()) + spare_bits;
    if (length.exponent() < -goal && bits >= goal + rounding_bits / 2) {
      // No other nucleus lies within a millionth of a component's size, so this is one of a lower period.
      if (nucleus && FloatExp(0x1p20) < now->closeness * finest) return {};
      return OrbitRoot{equation, state.c, goal, now->scale, now->disc};
    }
    schedule.goal = static_cast<double>(goal);
    callbacks.stepped(state);
  }
  return {};
}

}  // namespace hadal::detail
