#include "engine/formula/interior.hpp"

#include <algorithm>

namespace hadal::detail {
namespace {

constexpr int newton_steps = 10;             // Enough to double one right bit to 53, with a few to find the basin.
constexpr double step_rounding = 0x1p-49;    // Of one step at |w| <= 2: eight times the last digit.
constexpr double disc_rounding = 0x1p-50;    // Relative. It covers a rounded point and the arithmetic on a radius.
constexpr double series_rounding = 0x1p-32;  // The same for the coefficients of a run of up to 2^38 iterations.
// An estimate of an error counts only when the value is beyond it by this factor.
constexpr double safety = 16;
constexpr double escaped_norm = 16;
constexpr Complex one{1, 0};

// The value after one period, and its derivatives by the starting point and by k. The map's higher terms are left out
// of all but the first derivative, since the others only serve margins.
struct Return {
  Complex w;
  Complex by_w = one;
  Complex by_k{};
  Complex by_w_w{};
  Complex by_w_k{};
  std::int64_t earlier_return = 0;  // The first step that came back to the start, if any did before the last.
  double variance = 0;              // Of the roundings so far, each magnified by the steps after it.

  [[nodiscard]] double rounding_error() const { return step_rounding * std::sqrt(variance); }
};

Return follow(const DirectMap::AtOffset& map, Complex start, std::int64_t period) {
  Return r{start};
  for (std::int64_t n = 1; n <= period; ++n) {
    const Complex slope = map.slope(r.w);
    r.by_w_k = slope * r.by_w_k + r.by_w * r.by_k * 2;
    r.by_w_w = slope * r.by_w_w + r.by_w * r.by_w * 2;
    r.by_k = slope * r.by_k + one;
    r.by_w = slope * r.by_w;
    r.variance = norm(slope) * r.variance + 1;
    r.w = map.step(r.w);
    if (r.earlier_return == 0 && n < period && norm(r.w - start) < norm(safety * step_rounding) * r.variance) {
      r.earlier_return = n;
    }
  }
  return r;
}

}  // namespace

// Both lie within 0.95 of -0.35.
bool may_meet_main_components(const DirectMap& map, double reach) {
  return !(abs(map.k0 + Complex{0.35, 0}) > 0.95 + abs(map.b) * reach + abs(map.b2) * norm(reach));
}

std::optional<Cycle> prove_cycle(const DirectMap& map, Complex offset, Cycle guess) {
  const DirectMap::AtOffset at_offset(map, offset);
  double last_correction = 1;
  for (int i = 0; i < newton_steps; ++i) {
    const Complex start = guess.point;
    const Return r = follow(at_offset, start, guess.period);
    const Complex inverse = reciprocal(one - r.by_w);
    const Complex correction = (r.w - start) * inverse;
    if (!(size_of(r.by_w) < 2) || !(size_of(correction) < last_correction)) return {};
    last_correction = size_of(correction);
    guess.point = start + correction;
    if (size_of(r.w - start) > r.rounding_error()) continue;
    if (r.earlier_return != 0) {  // The estimate of the distance holds only for the exact period.
      guess.period = r.earlier_return;
      last_correction = 1;
      continue;
    }
    // The multiplier must be below 1 by much more than the roundings can change it.
    const double attraction = 1 - abs(r.by_w);
    if (!(attraction > safety * r.rounding_error() * abs(inverse) * abs(r.by_w_w))) return {};
    // By Koebe's theorem a quarter of this distance is interior. Half of that allows for the higher terms.
    const double distance = (1 - norm(r.by_w)) / abs(r.by_w_k + r.by_w_w * r.by_k * inverse);
    const double safe = distance / 8 - safety * map.step_error;
    if (!(safe > 0)) return {};
    guess.interior_radius = safe / abs(map.b);
    return guess;
  }
  return {};
}

std::optional<Cycle> find_cycle(const DirectMap& map, Complex offset, Complex w, std::int64_t steps) {
  const DirectMap::AtOffset at_offset(map, offset);
  // A cycle's points are farthest apart, for their size, next to zero.
  Complex start = w;
  for (std::int64_t n = 0; n < steps / 2 && norm(w) < escaped_norm; ++n) {
    w = at_offset.step(w);
    if (norm(w) < norm(start)) start = w;
  }
  Cycle guess{0, start};
  double closest = 1;
  w = start;
  for (std::int64_t n = 1; n <= steps / 2 && norm(w) < escaped_norm; ++n) {
    w = at_offset.step(w);
    // A multiple of the period must come back twice as near to replace it.
    if (norm(w - start) < closest / 4) {
      closest = norm(w - start);
      guess.period = n;
    }
  }
  if (guess.period == 0 || norm(w) >= escaped_norm) return {};
  return prove_cycle(map, offset, guess);
}

// The right size is unknown: a large disc grows without bound, and a small one misses the orbit's next return. So three
// are tried, spread over what 53 bits resolve.
void InteriorViewProof::start_discs(const OrbitPoint& centre) {
  centre_ = centre;
  discs_.clear();
  const FloatExp modulus = abs(centre.z);
  for (const double share : {0x1p-4, 0x1p-16, 0x1p-36}) discs_.push_back({modulus * share, modulus * share});
  // An orbit may be drawn to zero itself, faster than any share of its modulus.
  if (!formula_.is_mandelbrot()) discs_.insert(discs_.begin(), {FloatExp(0x1p-12), FloatExp(0x1p-12)});
}

bool InteriorViewProof::has_returned(const OrbitPoint& point) {
  if (discs_.empty() || formula_.phase_at(point.index) != formula_.phase_at(centre_.index)) return false;
  const FloatExp gap = abs(point.z - centre_.z) + abs(point.z) * disc_rounding;
  const auto disc = std::ranges::find_if(discs_, [&](const Disc& d) { return gap + d.radius < d.first_radius; });
  if (disc != discs_.end()) trap_ = {point, disc->first_radius - gap};
  return disc != discs_.end();
}

void InteriorViewProof::iterate_discs(const OrbitPoint& point) {
  const int degree = formula_.degree_at(point.index);
  for (Disc& disc : discs_) {
    disc.radius =
        (greatest_next_delta(degree, abs(point.z), disc.radius) + view_radius_) * (1 + disc_rounding * (degree - 1));
  }
  std::erase_if(discs_, [](const Disc& disc) { return disc.radius.exponent() >= 0; });
}

bool InteriorViewProof::visit(std::int64_t index, const ComplexExp& z, bool may_complete) {
  if (index != index_) discs_.clear();
  if (may_complete && has_returned({index, z})) return true;
  // Discs start at doubling intervals, near zero, where a cycle's basin is widest for the size of z.
  if (index >= next_start_ && (z.exponent() <= deepest_ + 1 || index >= 2 * next_start_)) {
    start_discs({index, z});
    next_start_ = 2 * index;
    deepest_ = 1;
  } else if (index > 0) {
    deepest_ = std::min(deepest_, z.exponent());
  }
  return false;
}

bool InteriorViewProof::succeeds_with(std::int64_t first, std::span<const ComplexExp> points) {
  for (const ComplexExp& z : points) {
    // An orbit that ends at a trap must keep one of these points at least.
    if (visit(first, z, formula_.is_mandelbrot() || &z != points.data())) return true;
    if (!discs_.empty()) iterate_discs({first, z});
    index_ = ++first;
  }
  return false;
}

bool InteriorViewProof::succeeds_with(const OrbitPoint& start, std::int64_t length, const BlaSeries& run) {
  if (visit(start.index, start.z)) return true;
  index_ = start.index + length;
  // Beyond the linear terms, the series adds about x + 2 y of its result. This allows for eight times that.
  const double y = (view_radius_ * run.inverse_c_radius).plain();
  for (Disc& disc : discs_) {
    const FloatExp v = greatest_next_delta(2, abs(start.z), disc.radius) + abs(run.b) * view_radius_;
    const double excess = 8 * ((v * run.inverse_v_radius).plain() + 2 * y) + series_rounding;
    disc.radius = excess < 0x1p-4 ? abs(run.a) * v * (1 + excess) : FloatExp(1.0);
  }
  std::erase_if(discs_, [](const Disc& disc) { return disc.radius.exponent() >= 0; });
  return false;
}

}  // namespace hadal::detail
