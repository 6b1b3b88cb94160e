#include "engine/reference/reference.hpp"

#include <algorithm>

#include "engine/stopwatch.hpp"

namespace hadal::detail {
namespace {

// A point meets a few skips near the edge of their validity, and their errors add up.
constexpr double skips_per_tolerance = 8;
// Keeps x and y of SkipMap below 1/32, where their estimates of the error hold.
constexpr double greatest_skip_error = 0x1p-20;
// Of its view's height, a trace resolves this share. The rest of its guard bits are for the orbit's roundings.
constexpr double finest_share = 0x1p-40;
// Beyond so many of a view's own radii, a centre or a nucleus makes for short skips.
constexpr double farthest_centre = 4;
constexpr double farthest_nucleus = 64;

// The part of a trace that a view uses.
struct Part {
  std::size_t leaves;
  OrbitPoint end;
  Ending ending;
  WideReal nucleus_distance;
};

// A wider view stops where a trace of its own would: at the first nucleus beside it.
Part part_for(const Trace& trace, const Viewport& viewport) {
  if (trace.viewport.span < viewport.span) {
    WideComplex derivative;
    for (std::size_t i = 0; i < trace.leaves.size(); ++i) {
      const auto& [start, room, map] = trace.leaves[i];
      if (i > 0 && start.z.exponent() - derivative.exponent() <= viewport.span.exponent() + 1) {
        return {i, start, Ending::nucleus, abs(start.z) * reciprocal(abs(derivative))};
      }
      // A map that spans a point without room is not known.
      if (map.drift.exponent() > -WideReal::zero_exponent / 8) break;
      derivative = map.gain * (start.z * derivative * 2.0 + map.shift);
    }
  }
  return {trace.leaves.size(), trace.end, trace.ending, trace.nucleus_distance};
}

WideReal radius_of(const Viewport& viewport) { return abs(viewport.pixel) * viewport.reach(); }

}  // namespace

Reference make_reference(const Viewport& viewport, const IterationSettings& iteration, std::int64_t limit,
                         const Job& job) {
  Reference reference = make_reference(
      std::make_shared<const Trace>(make_trace(viewport, iteration.escape, limit, job)), viewport, iteration, job);
  job.report(Phase::reference, 1);
  return reference;
}

std::optional<Viewport> viewport_on(const Trace& trace, const Viewport& viewport, const IterationSettings& iteration,
                                    double slack) {
  const BigComplex& centre = trace.viewport.centre;
  const WideComplex gap = to_wide(difference(viewport.centre, centre));
  if (radius_of(viewport) * (farthest_centre * slack) < abs(gap)) return {};
  if (abs(viewport.pixel) * iteration.tolerance < trace.viewport.span * finest_share) return {};

  Viewport moved = viewport;
  moved.centre = centre;
  moved.middle = viewport.middle + (gap * reciprocal(viewport.pixel)).plain();
  const Part part = part_for(trace, moved);
  if (part.ending == Ending::trapped && radius_of(trace.viewport) < radius_of(moved)) return {};
  if (part.ending == Ending::limit && iteration.limit.value_or(part.end.index) > part.end.index) return {};
  const bool narrower = viewport.span < trace.viewport.span;
  if (narrower && radius_of(viewport) * (farthest_nucleus * slack) < part.nucleus_distance) return {};
  return moved;
}

Reference make_reference(std::shared_ptr<const Trace> trace, const Viewport& viewport,
                         const IterationSettings& iteration, const Job& job) {
  const Stopwatch stopwatch;
  const Part part = part_for(*trace, viewport);
  const double lever = viewport.reach() + (part.nucleus_distance * reciprocal(abs(viewport.pixel))).plain();
  const double error = std::min(iteration.tolerance / (lever * skips_per_tolerance), greatest_skip_error);
  Reference reference{.trace = std::move(trace), .skips = {}, .ending = part.ending, .lever = lever};
  reference.skips =
      make_skip_table(reference.trace->leaves, part.leaves, part.end, {viewport.pixel, viewport.reach(), error}, job);
  reference.table_seconds = stopwatch.seconds();
  return reference;
}

}  // namespace hadal::detail
