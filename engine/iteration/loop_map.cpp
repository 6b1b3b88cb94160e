#include "engine/iteration/loop_map.hpp"

#include "engine/reference/clearance.hpp"

namespace hadal::detail {
namespace {

constexpr double rounding = 0x1p-52;
constexpr double greatest_s = 8;           // |w^2 + k| stays below this while an orbit is bounded.
constexpr double unmonitored_margin = 32;  // The errors of a whole orbit, over those of one step.

// The monitor samples every fourth step, and a loop may spend a quarter of the tolerance.
double budget_for(double noise, double tolerance) { return tolerance / (16 * noise); }

// A point that enters at size e has a slope of about e^2 / lever after a dip, and then follows the orbit of zero.
// This is what the monitor sums along that, for a slope of 1. It is large where the orbit creeps through a narrow gate.
// A deep dip ends the sum: points that come so near are still following the reference.
double cost_after_dip(const LoopMap& map) {
  constexpr int most_steps = 1 << 16;
  const PointMap step(map, {0, 0});
  Complex w = step({0, 0});
  double slope = 1;
  double cost = 0;
  for (int n = 0; n < most_steps && size_of(w) > 0x1p-6 && size_of(w) < 4 && slope < 0x1p20 && slope > 0x1p-30; ++n) {
    slope *= 2 * abs(w);
    cost += 1 / (4 * slope);
    w = step(w);
  }
  return cost;
}

// Only speed depends on the entry size: points that enter too soon are done again.
void monitor(LoopMap& map, double tolerance, double lever) {
  map.monitored = true;
  map.budget = budget_for(map.noise, tolerance);
  map.entry_size = std::sqrt(std::max(64.0, std::min(cost_after_dip(map), 0x1p22)) * lever / map.budget);
}

// A point leaves a loop as a delta from zero, and the skips that follow allow for |delta| / |dz/dc| up to the lever.
// On the way out that ratio is about the distance to the minibrot and its own filaments, so these must be near the
// view.
bool is_within_lever(const LoopMap& map, const Reference& reference) {
  const PointMap step(map, {0, 0});
  Complex w{0, 0};
  Complex derivative{0, 0};
  for (std::int64_t n = 0; n <= reference.length(); n += static_cast<std::int64_t>(map.period)) {
    derivative = step.slope(w) * derivative + map.shift;
    w = step(w);
    if (abs(w) < abs(derivative) * reference.lever * 2) return true;
    if (abs(w) > 4) return false;
  }
  return false;
}

}  // namespace

LoopMap formula_loop(const Viewport& viewport, const IterationSettings& iteration, const Reference* reference) {
  LoopMap map;
  map.base = to_wide(viewport.centre).plain();
  map.shift = viewport.pixel.plain();
  map.exit_radius = std::min(inner_radius(iteration.escape), 256.0);
  map.noise = map.distortion = rounding;
  map.single_precision = viewport.arithmetic == Arithmetic::float32;
  if (reference != nullptr) monitor(map, iteration.tolerance, reference->lever);
  return map;
}

std::optional<LoopMap> minibrot_loop(const Viewport& viewport, const IterationSettings& iteration,
                                     const Reference& reference, const Skip& skip) {
  const OrbitPoint& end = reference.skips[skip.after].start;
  const WideComplex gain_squared = skip.gain * skip.gain;
  const WideComplex shift = gain_squared * WideComplex(skip.shift, skip.shift_exponent);
  const WideComplex base = skip.gain * end.z;
  if (end.index < 2 || shift.exponent() >= 0 || base.exponent() > 32) return {};

  LoopMap map;
  map.period = static_cast<double>(end.index);
  map.gain = skip.gain;
  map.base = base.plain();
  map.shift = shift.plain();
  map.shift2 = (gain_squared * WideComplex(skip.shift2, skip.shift_exponent)).plain();
  // What s is multiplied by to give v in the unit of the bends.
  const WideComplex to_bend_unit = reciprocal(gain_squared) * WideComplex({1, 0}, -skip.bend_exponent);
  const double x = greatest_s * abs(to_bend_unit).plain();
  const double y = skip.drift;
  if (abs(map.base) - abs(map.shift) * viewport.reach() > 4 || x + y > 0x1p-4) return {};

  // The gain is a product of as many rounded factors as the period has.
  const double gain_rounding = rounding * (2 + std::sqrt(map.period));
  map.noise = map.distortion = gain_rounding + greatest_s * (x + 2 * y);
  const auto needs_monitor = [&] { return map.noise * unmonitored_margin > iteration.tolerance * abs(map.shift); };
  map.bends = skip.linear_radius.is_zero() || (needs_monitor() && map.noise > 16 * gain_rounding);
  if (map.bends) {
    const Complex unit = to_bend_unit.plain();
    map.cross = skip.cross;
    map.bend2 = skip.bend2 * unit;
    map.bend3 = skip.bend3 * unit * unit;
    map.bend4 = skip.bend4 * unit * unit * unit;
    map.noise = gain_rounding + greatest_s * (x * x * x * x + 3 * x * y + 3 * y * y);
  }
  if (needs_monitor()) monitor(map, iteration.tolerance, reference.lever);

  // One step beyond 2^200 still has a square in range.
  const double exit_radius =
      std::min((abs(skip.gain) * (map.bends ? skip.radius : skip.linear_radius)).plain(), 0x1p200);
  // Points enter a monitored loop only after a rebase, which itself shows that a nucleus is within the lever.
  const bool serves = map.monitored ? map.entry_size < 0.25 : is_within_lever(map, reference);
  if (exit_radius > 4 && serves) map.exit_radius = exit_radius;
  return map;
}

}  // namespace hadal::detail
