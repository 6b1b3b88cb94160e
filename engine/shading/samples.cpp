#include "engine/shading/samples.hpp"

#include <algorithm>
#include <cmath>

#include "engine/shading/vector_loops.hpp"

namespace hadal::detail {
namespace {

// Counts from a point up to its four neighbours.
struct Rises {
  float left;
  float right;
  float up;
  float down;
};

// A step to or from the inside, which is infinite or not a number, becomes a cliff.
float rise(double from, double to) { return within(static_cast<float>(to - from), 1e15F); }

// A leap up to one side alone is a filament next door, whose roughness is not this point's. The bound on
// a leap was chosen by eye.
float limited(float rise, float opposite) { return at_most(rise, 4 * std::abs(opposite) + 4); }

void estimate(const Rises& rises, float per_log_degree, float& distance_x, float& distance_y) {
  const Rises to{limited(rises.left, rises.right), limited(rises.right, rises.left), limited(rises.up, rises.down),
                 limited(rises.down, rises.up)};
  constexpr float tiny = 1e-18F;
  // The squared gradient where the counts are smooth. In noise it is larger than what the central differences give.
  const float roughness = (to.left * to.left + to.right * to.right + to.up * to.up + to.down * to.down) / 2 + tiny;
  // The nudge gives a flat or symmetric place a direction, so that its length is kept.
  const float downhill_x = to.left - to.right + 1e-15F;
  const float downhill_y = to.down - to.up;
  const float scale =
      per_log_degree / (std::sqrt(roughness) * std::sqrt(downhill_x * downhill_x + downhill_y * downhill_y + 1e-36F));
  distance_x = downhill_x * scale;
  distance_y = downhill_y * scale;
}

}  // namespace

HADAL_ALSO_AVX2 void estimate_distances(std::span<const double> above, std::span<const double> row,
                                        std::span<const double> below, std::span<float> distance_x,
                                        std::span<float> distance_y, double log_degree) {
  if (row.empty()) return;
  // A missing neighbour continues the slope from the opposite one.
  const float up_sign = above.empty() ? -1 : 1;
  const float down_sign = below.empty() ? -1 : 1;
  if (above.empty()) above = below.empty() ? row : below;
  if (below.empty()) below = above;
  const auto per_log_degree = static_cast<float>(1 / log_degree);
  const auto at = [&](std::size_t x, float left, float right) {
    estimate({left, right, up_sign * rise(row[x], above[x]), down_sign * rise(row[x], below[x])}, per_log_degree,
             distance_x[x], distance_y[x]);
  };

  const std::size_t last = row.size() - 1;
  for (std::size_t x = 1; x < last; ++x) at(x, rise(row[x], row[x - 1]), rise(row[x], row[x + 1]));
  const std::size_t inward = std::min<std::size_t>(last, 1);
  const float from_first = rise(row[0], row[inward]);
  const float from_last = rise(row[last], row[last - inward]);
  at(0, -from_first, from_first);
  at(last, from_last, -from_last);
}

}  // namespace hadal::detail
