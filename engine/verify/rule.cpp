#include "engine/verify/rule.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "engine/verify/plain_orbit.hpp"

namespace hadal::detail {
namespace {

double displacement(double smooth, const Witness& witness, const IterationSettings& iteration) {
  const std::vector<Step>& steps = iteration.formula.written().steps;
  double truth = witness.smooth;
  if (std::isinf(smooth) && std::isinf(truth)) return witness.offset;

  // An error that no picture shows, and the last bit of a huge count.
  double slack = 1e-3 + std::min(std::abs(truth), std::abs(smooth)) * std::numeric_limits<double>::epsilon();
  if (std::isinf(smooth) || std::isinf(truth)) {
    if (has_jumps(iteration.escape)) return HUGE_VAL;
    if (witness.fate == Fate::attracted) {
      return witness.distance < greatest_distance ? std::nextafter(witness.distance, HUGE_VAL) : HUGE_VAL;
    }
    // No escape stands for the whole band of the last count.
    const std::int64_t limit = iteration.limit.value_or(1);
    const double first = plain_smooth_count(steps, limit - 1, std::log2(iteration.escape.radius));
    const double last = plain_smooth_count(steps, limit, std::log2(iteration.escape.radius));
    (std::isinf(smooth) ? smooth : truth) = (first + last) / 2;
    slack = (last - first) / 2;
  }
  const double error = std::abs(smooth - truth) - slack;
  return witness.offset + (error > 0 ? error * witness.distance * mean_log_degree(steps) : 0);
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
