#include "engine/shading/adaptive_curve.hpp"

#include <cmath>
#include <utility>
#include <vector>

namespace hadal::detail {
namespace {

// A count's position grows with the share of the view that lies below it, and with each halving of the share above.
// The open spaces then stay dark and calm, and the light gathers along the filaments.
constexpr double turns_per_halving = 0.06;
constexpr double rarest_share = 0.01;       // Halvings end here, where the probes grow thin.
constexpr double turns_per_octave = 0.022;  // Keeps the rare high counts from sharing one colour.

// In a sparse view most counts lie within a few iterations, and many colours would only paint rainbows on the void. A
// dense view has structure at every level, which the colours tell apart.
double turns_per_share(std::span<const double> counts) {
  const double spread = counts[counts.size() * 9 / 10] - counts.front();
  return std::lerp(0.06, 0.39, spread / (spread + 60));
}

// From the least count up to the median, or up to the next count if one band fills half of the view.
double lower_spread(std::span<const double> counts) {
  const auto upper = std::upper_bound(counts.begin() + std::ssize(counts) / 2, counts.end(), counts.front());
  return upper == counts.end() ? 1 : std::max(*upper - counts.front(), 1e-6);
}

void blur(std::vector<double>& values, int passes) {
  for (int pass = 0; pass < passes; ++pass) {
    double before = values.front();
    for (std::size_t i = 0; i + 1 < values.size(); ++i) {
      before = std::exchange(values[i], (before + 2 * values[i] + values[i + 1]) / 4);
    }
  }
}

}  // namespace

AdaptiveCurve::AdaptiveCurve(std::span<const double> counts) {
  const double spread = lower_spread(counts);
  floor_ = counts.front() - spread / 2;
  scale_ = 4 / spread;

  // The share of the counts below each even step of the logarithm. A kink in it would show as a ridge in the relief.
  std::vector<double> shares(knots + 1);
  for (std::size_t i = 0; i < shares.size(); ++i) {
    const double count = floor_ + std::exp2(static_cast<double>(i) / knots_per_octave) / scale_;
    const auto below = std::lower_bound(counts.begin(), counts.end(), count) - counts.begin();
    shares[i] = static_cast<double>(below) / static_cast<double>(counts.size());
  }
  blur(shares, 200);

  const double share_turns = turns_per_share(counts);
  for (std::uint32_t knot = 0; knot < knots; ++knot) {
    const double octaves = std::log2(level_at(knot));
    double step = 0;
    const double between = std::modf(octaves * knots_per_octave, &step);
    const auto i = static_cast<std::size_t>(step);
    const double share = std::lerp(shares[i], shares[i + 1], between);
    const double halvings = std::log2((1 + rarest_share) / (1 - share + rarest_share));
    points_[knot].turns =
        static_cast<float>(share_turns * share + turns_per_halving * halvings + turns_per_octave * octaves);
  }
  for (std::uint32_t knot = 0; knot + 1 < knots; ++knot) {
    const double rise = points_[knot + 1].turns - points_[knot].turns;
    points_[knot].turns_per_count = static_cast<float>(rise * scale_ / (level_at(knot + 1) - level_at(knot)));
  }
}

}  // namespace hadal::detail
