#include "engine/verify/rule.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "engine/verify/plain_orbit.hpp"

namespace hadal::detail {
namespace {

double displacement(double smooth, const Witness& witness, const IterationSettings& iteration) {
  double truth = witness.smooth;
  if (std::isinf(smooth) && std::isinf(truth)) return witness.offset;

  // An error that no picture shows, and the last bit of a huge count.
  double slack = 1e-3 + std::min(std::abs(truth), std::abs(smooth)) * std::numeric_limits<double>::epsilon();
  if (std::isinf(smooth) || std::isinf(truth)) {
    if (has_jumps(iteration.escape)) return HUGE_VAL;
    if (witness.fate == Fate::attracted) return std::nextafter(witness.distance, HUGE_VAL);
    // No escape stands for the whole band of the last count.
    const auto limit = static_cast<double>(iteration.limit.value_or(0));
    (std::isinf(smooth) ? smooth : truth) = PlainOrbit::smooth_count(limit - 0.5, std::log2(iteration.escape.radius));
    slack = 0.5;
  }
  return witness.offset + std::max(0.0, std::abs(smooth - truth) - slack) * witness.distance * PlainOrbit::log_power;
}

}  // namespace

Finding judge_value(double smooth, const Probe& probe, const IterationSettings& iteration) {
  if (std::isnan(smooth) || smooth == -HUGE_VAL) return {Judgement::wrong, HUGE_VAL};
  if (probe.centre.fate == Fate::chaotic) return {};
  double least = displacement(smooth, probe.centre, iteration);
  for (const Witness& neighbour : probe.neighbours) least = std::min(least, displacement(smooth, neighbour, iteration));
  return {least <= iteration.tolerance ? Judgement::right : Judgement::wrong, least};
}

}  // namespace hadal::detail
