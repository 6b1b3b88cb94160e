#include "engine/iteration/cycle.hpp"

namespace hadal::detail {
namespace {

constexpr int newton_steps = 10;
constexpr double step_rounding = 0x1p-49;  // Of one step, with a margin.
constexpr Complex one{1, 0};

// The value after one period, and its derivatives by the starting point and by k. The bends are left out of all but
// the first derivative, since the others only serve margins.
struct Return {
  Complex w;
  Complex by_w = one;
  Complex by_k{};
  Complex by_w_w{};
  Complex by_w_k{};
  std::int64_t earlier_return = 0;  // The first step that came back to the start, if any did before the last.
  double variance = 0;              // Of the roundings so far, each magnified by the steps after it.

  [[nodiscard]] double blur() const { return step_rounding * std::sqrt(variance); }
};

Return follow(const PointMap& step, Complex start, std::int64_t period) {
  Return r{start};
  for (std::int64_t n = 1; n <= period; ++n) {
    const Complex slope = step.slope(r.w);
    r.by_w_k = slope * r.by_w_k + r.by_w * r.by_k * 2;
    r.by_w_w = slope * r.by_w_w + r.by_w * r.by_w * 2;
    r.by_k = slope * r.by_k + one;
    r.by_w = slope * r.by_w;
    r.variance = norm(slope) * r.variance + 1;
    r.w = step(r.w);
    if (r.earlier_return == 0 && n < period && norm(r.w - start) < norm(16 * step_rounding) * r.variance)
      r.earlier_return = n;
  }
  return r;
}

}  // namespace

std::optional<Cycle> prove_cycle(const LoopMap& map, Complex offset, Cycle guess) {
  const PointMap step(map, offset);
  double last_correction = 1;
  for (int i = 0; i < newton_steps; ++i) {
    const Complex start = guess.point;
    const Return r = follow(step, start, guess.period);
    const Complex inverse = reciprocal(one - r.by_w);
    const Complex correction = (r.w - start) * inverse;
    if (!(size_of(r.by_w) < 2) || !(size_of(correction) < last_correction)) return {};
    last_correction = size_of(correction);
    guess.point = start + correction;
    if (size_of(r.w - start) > r.blur()) continue;
    if (r.earlier_return != 0) {  // The estimate of the distance holds only for the exact period.
      guess.period = r.earlier_return;
      last_correction = 1;
      continue;
    }
    // The multiplier must be below 1 by much more than it can change within the blur.
    const double attraction = 1 - abs(r.by_w);
    if (!(attraction > 16 * r.blur() * abs(inverse) * abs(r.by_w_w))) return {};
    // By Koebe's theorem a quarter of this distance is interior. Half of that allows for the bends.
    const double distance = (1 - norm(r.by_w)) / abs(r.by_w_k + r.by_w_w * r.by_k * inverse);
    const double safe = distance / 8 - 16 * map.noise;
    if (!(safe > 0)) return {};
    guess.interior_radius = safe / abs(map.shift);
    return guess;
  }
  return {};
}

std::optional<Cycle> find_cycle(const LoopMap& map, Complex offset, Complex w, std::int64_t steps) {
  const PointMap step(map, offset);
  // A cycle's points are farthest apart, for their size, next to zero.
  Complex start = w;
  for (std::int64_t n = 0; n < steps / 2 && norm(w) < 16; ++n) {
    w = step(w);
    if (norm(w) < norm(start)) start = w;
  }
  Cycle guess{0, start};
  double closest = 1;
  w = start;
  for (std::int64_t n = 1; n <= steps / 2 && norm(w) < 16; ++n) {
    w = step(w);
    // A multiple of the period must do much better to replace it.
    if (norm(w - start) < closest / 4) {
      closest = norm(w - start);
      guess.period = n;
    }
  }
  if (guess.period == 0 || norm(w) >= 16) return {};
  return prove_cycle(map, offset, guess);
}

}  // namespace hadal::detail
