#include "engine/find/newton.hpp"

#include <algorithm>
#include <numbers>

#include "engine/formula/roots.hpp"
#include "engine/formula/tapered_orbit.hpp"

// A derivative in big numbers would cost three times as much as the orbit. So the first steps use one of 53 bits, and
// the later ones the secant through the last two points, which multiplies the number of right bits by 1.618.
// With reflections no one secant gives the derivative. Two more orbits then give it by differences, which doubles the
// right bits at each step.

namespace hadal::detail {
namespace {

constexpr std::int64_t spare_bits = 80;     // The 20 further decimals of a FindResult take 67.
constexpr std::int64_t rounding_bits = 48;  // For the roundings of an orbit of up to 2^48 steps.
constexpr int most_steps = 64;              // The secant reaches the greatest zoom from a few bits in under 30.

// What one orbit tells of the equation, all but the value to 53 bits.
struct Evaluation {
  BigComplex value;
  LinearMap slope;
  LinearMap gain;  // By z, of the steps from z(preperiod), or from z(1) for a nucleus.
  ComplexExp gain_gradient;
  QuadraticCycle quadratic;  // For z^2 + c, in place of that gradient.
  FloatExp closeness;  // The greatest |dz/dc| / |z| on the way: one over the distance to a nucleus of lower period.
};

// Nothing if the orbit escapes, or meets zero after a round of the steps.
std::optional<Evaluation> evaluate(const Formula& formula, const OrbitEquation& equation, const BigComplex& c,
                                   std::int64_t bits, const Job& job, const std::function<void(double)>& progress) {
  const auto [preperiod, period, radius] = equation;
  const bool nucleus = equation.is_of_nuclei(formula);
  TaperedOrbit orbit(formula, c, bits, job);
  OrbitState first = orbit.state();
  Evaluation found{first.exact, {}, {ComplexExp({1, 0}), {}}, {}, {}, {}};
  if (!formula.is_julia()) orbit.step();
  while (orbit.index() < preperiod + period) {
    const std::int64_t index = orbit.index();
    const ComplexExp& z = orbit.z();
    if (orbit.is_far()) return {};
    if (formula.phase_at(index) == 0) {
      if (z.is_zero()) return {};
      found.closeness = std::max(found.closeness, size_of(orbit.derivative()) * reciprocal(size_of(z)));
    }
    if (index == preperiod) first = orbit.state();
    if (formula.is_mandelbrot()) {
      if (index >= preperiod) found.quadratic.extend(z, orbit.derivative());
    } else if (nucleus && !z.is_zero()) {
      const ComplexExp of_log_modulus = transposed(orbit.jacobian())(conj(reciprocal(z)));
      found.gain_gradient = found.gain_gradient + of_log_modulus * (formula.degree_at(index) - 1.0);
    }
    if (orbit.is_time_to_report()) progress(static_cast<double>(index) / static_cast<double>(preperiod + period));
    orbit.step();
    if (index >= preperiod && !formula.is_mandelbrot()) found.gain = orbit.slope() * found.gain;
  }
  if (formula.is_mandelbrot()) found.gain.p = found.quadratic.z;
  found.value = difference(orbit.state().exact, first.exact);
  found.slope = orbit.jacobian() - LinearMap{first.derivative, first.conjugate_derivative};
  if (found.slope.least_gain().is_zero()) return {};
  return found;
}

BigComplex exactly(const ComplexExp& number) { return {to_big(real(number), 64), to_big(imag(number), 64)}; }

// What to take from c, by the derivative alone.
BigComplex plain_step(const Evaluation& now) { return exactly(inverse(now.slope)(to_floatexp(now.value))); }

// The secant is trusted once it agrees with the derivative to 24 bits, about half of those that the derivative has.
BigComplex secant_step(const NewtonState& state, const Evaluation& now) {
  const BigComplex fall = difference(state.last_value, now.value);
  const ComplexExp expected = now.slope(to_floatexp(state.last_step));
  if (abs(to_floatexp(fall) - expected) < abs(expected) * 0x1p-24) {
    return quotient(product(now.value, state.last_step), fall);
  }
  return plain_step(now);
}

BigFloat cross(const BigComplex& a, const BigComplex& b) { return a.re * b.im - a.im * b.re; }

// Measures how the value changes in two directions, and mixes them to cancel it. `value_at` takes an offset from c.
// The offsets are a millionth of the step, so that they seldom cross a fold on which the root lies.
BigComplex step_by_differences(const Evaluation& now,
                               const std::function<std::optional<BigComplex>(const BigComplex&)>& value_at) {
  const ComplexExp change = to_floatexp(now.value) * 0x1p-20;
  const BigComplex along = exactly(inverse(now.slope)(change));
  const BigComplex across = exactly(inverse(now.slope)(change * ComplexExp({0, 1})));
  const std::optional<BigComplex> value_along = value_at(along);
  const std::optional<BigComplex> value_across = value_at(across);
  if (!value_along || !value_across) return plain_step(now);
  const BigComplex a = difference(*value_along, now.value);
  const BigComplex b = difference(*value_across, now.value);
  // The first must be near what the derivative predicts, and the second far from parallel to it.
  const BigFloat area = cross(a, b);
  const FloatExp length = abs(change);
  if (length * 0.25 < abs(to_floatexp(a) - change) || abs(to_floatexp(area)) < length * length * 0x1p-10) {
    return plain_step(now);
  }
  const BigFloat of_along = cross(now.value, b) / area;
  const BigFloat of_across = cross(a, now.value) / area;
  return {along.re * of_along + across.re * of_across, along.im * of_along + across.im * of_across};
}

SmallCopy copy_of(const Formula& formula, const Evaluation& now) {
  return {formula.step_at(0), now.gain, now.slope, now.gain_gradient};
}

OrbitRoot describe_root(const Formula& formula, const NewtonState& state, std::int64_t bits, const Evaluation& now) {
  OrbitRoot root{state.equation, state.c, bits, {}};
  if (state.equation.is_of_nuclei(formula)) {
    const SmallCopy copy = copy_of(formula, now);
    root.scale = to_complex(copy.size()) * ComplexExp(copy.direction());
    root.disc = formula.is_mandelbrot() ? now.quadratic.is_disc(now.slope.p) : copy.is_disc(formula);
    root.near = copy.size() * 3.0;  // Just outside the copy.
    if (copy.size() < FloatExp(1)) root.squeeze = now.slope;
    return root;
  }
  // The orbits then differ by a thousandth of z at most, until they reach the cycle.
  root.near = reciprocal(std::max(now.closeness, now.slope.greatest_gain())) * 0x1p-10;
  // This takes an offset from the root to that of its orbit from the cycle. A mirroring cycle has no angle.
  const LinearMap excess = now.gain - LinearMap{ComplexExp({1, 0}), {}};
  if (!excess.least_gain().is_zero()) root.squeeze = inverse(excess) * now.slope;
  root.scale = now.gain.q.is_zero() ? now.gain.p : to_complex(abs(now.gain.q));
  if (is_negative(determinant(root.squeeze))) root.scale = conj(root.scale);
  return root;
}

// The precision of each step. `gain` is how many bits the step before was shorter than the equation's radius.
struct StepPrecision {
  double start = 0;  // -log2 of the radius.
  double goal = 0;
  double order = 0;  // The factor by which a step multiplies the gain.

  // The point has `order` times that gain, and its value must serve a step that takes twice as many.
  [[nodiscard]] double bits(double gain) const {
    return std::min(start + 2 * order * gain + 2 * spare_bits, goal + rounding_bits);
  }

  [[nodiscard]] double work(double gain) const { return bits(gain) * bits(gain); }

  [[nodiscard]] double work_left(double gain) const {
    return work(gain) + (start + gain < goal ? work_left(std::max(gain, 24.0) * order) : 0);
  }
};

}  // namespace

std::optional<OrbitRoot> refine_root(const Formula& formula, NewtonState state, std::int64_t depth, const Job& job,
                                     const NewtonCallbacks& callbacks) {
  const OrbitEquation equation = state.equation;
  const bool nucleus = equation.is_of_nuclei(formula);
  const double start = std::max(0.0, -log2_abs(equation.radius));
  // Until an orbit tells the size, it is taken to be the radius squared.
  StepPrecision schedule{start, std::max(static_cast<double>(depth), nucleus ? 2 * start : start) + spare_bits,
                         formula.reflects() ? 2 : std::numbers::phi};
  double share = 0;
  while (state.steps < most_steps) {
    const double gain = state.steps == 0 ? 0 : std::max(0.0, -log2_abs(to_floatexp(state.last_step)) - start);
    const auto bits = static_cast<std::int64_t>(schedule.bits(gain));
    const double step_share = (1 - share) * schedule.work(gain) / schedule.work_left(gain * schedule.order);
    const auto now = evaluate(formula, equation, state.c, bits, job,
                              [&](double part) { callbacks.progress(share + part * step_share); });
    if (!now) return {};
    share += step_share;

    const FloatExp finest = nucleus ? std::min(copy_of(formula, *now).size(), equation.radius) : equation.radius;
    const std::int64_t goal = std::max(depth, -finest.exponent()) + spare_bits;
    // A squeeze makes the copy thinner than its size, and the roundings count for more across it.
    const std::int64_t squeeze_bits =
        formula.reflects() ? (now->slope.greatest_gain() * reciprocal(now->slope.least_gain())).exponent() : 0;
    // Widened first, so that steps are taken exactly.
    const BigComplex c = with_bits(state.c, 3 * bits);
    const auto value_at = [&](const BigComplex& offset) {
      const auto there = evaluate(formula, equation, sum(c, offset), bits, job, [](double /*part*/) {});
      return there ? std::optional(there->value) : std::nullopt;
    };
    state.last_step = formula.reflects() ? plain_step(*now) : secant_step(state, *now);
    const FloatExp length = abs(to_floatexp(state.last_step));
    if (equation.radius * 2.0 < length) return {};
    // Differences pay once the root is so near that the derivative's own error would hold the step back.
    const bool is_last = length.exponent() < -goal;
    if (formula.reflects() && !is_last && length < equation.radius * 0x1p-64) {
      state.last_step = step_by_differences(*now, value_at);
    }
    state.last_value = now->value;
    state.c = difference(c, state.last_step);
    ++state.steps;

    if (is_last && bits >= goal + squeeze_bits + rounding_bits / 2) {
      // No other nucleus lies within a millionth of a component's size, so this is one of a lower period.
      if (nucleus && FloatExp(0x1p20, squeeze_bits) < now->closeness * finest) return {};
      return describe_root(formula, state, goal, *now);
    }
    schedule.goal = static_cast<double>(goal + squeeze_bits);
    callbacks.stepped(state);
  }
  return {};
}

}  // namespace hadal::detail
