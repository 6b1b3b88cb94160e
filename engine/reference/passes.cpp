#include "engine/reference/passes.hpp"

#include <algorithm>
#include <mutex>

#include "engine/job/parallel.hpp"

namespace hadal::detail {
namespace {

// A skipped pass takes some 800 bytes as a leaf, which is about what so many iterations take as waypoints.
constexpr std::int64_t shortest_pass = 512;
// A term is reckoned to cost up to a dozen iterations, so a skipped pass is at least 2.5 times as quick.
constexpr std::int64_t iterations_per_term = 32;
// x is at least the square of the ratio of a dip to the deepest before it, so only a dip this much deeper can serve.
constexpr std::int64_t deeper_bits = 6;
// A series has two terms at least, and is made after two passes more than it has terms.
constexpr double spare_passes = 2;

// Roughly, against a pass at the full precision: tapering makes later ones cheaper.
double pass_cost(const ComplexExp& z, const ComplexExp& derivative, std::int64_t bits) {
  constexpr std::int64_t overhead_bits = 1000;  // A step's fixed cost is about that of squaring so many bits.
  const std::int64_t growth = std::clamp<std::int64_t>(z.exponent() + derivative.exponent(), 0, bits);
  const double share = static_cast<double>(bits - growth + overhead_bits) / static_cast<double>(bits + overhead_bits);
  return share * share;
}

bool is_due(const PassTally& tally) { return tally.spent >= tally.due; }

// The leaves up to `end`, as one.
BlaSeries merged_leaves(const ReferenceOrbit& orbit, std::int64_t end) {
  BlaSeries series = orbit.leaves.front().series;
  for (auto leaf = orbit.leaves.begin() + 1; leaf->start.index < end; ++leaf) {
    series = orbit.iteration.formula.merge(series, leaf->start, leaf->delta_bound, leaf->series, orbit.creases);
  }
  return series;
}

// The end of the pass from `start`. Shorter passes within it are skipped too.
BigComplex sample_pass(const Passes& passes, const ReferenceOrbit& reference, const BigComplex& start,
                       std::int64_t period, const Job& job, const std::function<void()>& heartbeat) {
  const std::int64_t greatest_dip = passes.greatest_dip();
  TaperedOrbit orbit(reference.iteration.formula, reference.viewport.centre,
                     reference.viewport.bits + error_budget::pass_guard_bits, job, {0, start, to_floatexp(start)});
  while (orbit.index() < period) {
    if (orbit.is_time_to_report()) heartbeat();
    const PassSeries* const inner = orbit.z().exponent() <= greatest_dip
                                        ? passes.longest(orbit.z(), orbit.derivative(), period - orbit.index())
                                        : nullptr;
    inner != nullptr ? orbit.jump_to(after_pass(*inner, orbit.state())) : orbit.step();
  }
  return orbit.state().exact;
}

}  // namespace

std::int64_t Passes::greatest_dip() const {
  std::int64_t exponent = deepest_dip - 1;
  for (const PassTally& tally : tallies) exponent = std::max(exponent, tally.radius.exponent());
  for (const auto& one : series) exponent = std::max(exponent, one->shape.radius.exponent());
  return exponent;
}

bool Passes::note(const OrbitPoint& point, const ComplexExp& derivative, std::int64_t bits) {
  const PassSeries* const skip = longest(point.z, derivative);
  for (PassTally& tally : tallies) {
    const bool is_skipped = skip != nullptr && skip->shape.period > tally.first_end.index;
    if (abs(point.z) < tally.radius && !is_skipped) tally.spent += pass_cost(point.z, derivative, bits);
  }
  const bool is_first_end = point.index >= shortest_pass && point.z.exponent() <= deepest_dip - deeper_bits;
  if (is_first_end) tallies.push_back({point, FloatExp(1.0, deepest_dip - deeper_bits / 2), 0, 2 + spare_passes});
  deepest_dip = std::min(deepest_dip, point.z.exponent());
  return is_first_end || skip != nullptr || is_study_due();
}

const PassSeries* Passes::longest(const ComplexExp& z, const ComplexExp& derivative, std::int64_t most) const {
  const auto found = std::find_if(series.rbegin(), series.rend(), [&](const auto& one) {
    return one->shape.period <= most && may_skip(one->shape, z, derivative);
  });
  return found == series.rend() ? nullptr : found->get();
}

bool Passes::is_study_due() const { return std::ranges::any_of(tallies, is_due); }

void Passes::study(const ReferenceOrbit& orbit, const Job& job, const std::function<void()>& heartbeat) {
  std::mutex turn;
  const auto beat_in_turn = [&] {
    throw_if_abandoned();
    const std::lock_guard lock(turn);
    heartbeat();
  };
  for (PassTally& tally : tallies) {
    if (!is_due(tally)) continue;
    const std::int64_t period = tally.first_end.index;
    const std::optional<PassShape> shape =
        orbit.iteration.formula.pass_shape(tally.first_end, merged_leaves(orbit, period), orbit.viewport.bits);
    if (!shape || static_cast<std::int64_t>(shape->terms) * iterations_per_term > period) continue;
    tally.radius = shape->radius;
    tally.due = static_cast<double>(shape->terms) + spare_passes;
    if (!is_due(tally)) continue;

    std::vector<BigComplex> samples = sample_starts(*shape);
    parallel_each(samples.size(), [&](std::size_t i) {
      samples[i] = sample_pass(*this, orbit, samples[i], period, job, beat_in_turn);
    });
    if (std::optional<PassSeries> fitted = fit_pass_series(*shape, samples)) {
      const auto place =
          std::ranges::upper_bound(series, period, {}, [](const auto& one) { return one->shape.period; });
      series.insert(place, std::make_shared<const PassSeries>(std::move(*fitted)));
    }
  }
  std::erase_if(tallies, is_due);
}

}  // namespace hadal::detail
