#include "engine/reference/orbit_reuse.hpp"

#include "engine/reference/reference_iterator.hpp"

namespace hadal::detail {
namespace {

// In radii of the view. Each doubling of either costs the BLA steps a bit of accuracy, and so some of their length.
// A nucleus may be farther off than a centre, since a new orbit would most likely end at the same one.
constexpr double farthest_centre = 4;
constexpr double farthest_nucleus = 64;

}  // namespace

ReferenceEnd end_for(const ReferenceOrbit& orbit, const Viewport& viewport) {
  if (!(orbit.viewport.span < viewport.span)) return orbit.end;
  ComplexExp derivative;
  for (const auto& [start, delta_bound, series, kind] : orbit.leaves) {
    if (start.index > 0 && is_near_nucleus(start.z, derivative, viewport.span))
      return end_at_nucleus(start, derivative);
    if (!series.is_known()) break;
    derivative = orbit.iteration.formula.derivative_after(series, start.z, derivative);
  }
  return orbit.end;
}

std::optional<Viewport> viewport_on(const ReferenceOrbit& orbit, const Viewport& viewport,
                                    const IterationSettings& iteration, double slack) {
  const Viewport& own = orbit.viewport;
  const ComplexExp gap = to_floatexp(difference(viewport.centre, own.centre));
  if (viewport.radius() * (farthest_centre * slack) < abs(gap)) return {};
  const FloatExp resolved = own.span * power_of_two(-error_budget::reference_resolution_bits);
  if (abs(viewport.pixel) * iteration.tolerance < resolved) return {};

  Viewport moved = viewport;
  moved.centre = own.centre;
  moved.middle = viewport.middle + (gap * reciprocal(viewport.pixel)).plain();
  const auto [point, reason, nucleus_distance] = end_for(orbit, moved);
  if (reason == Ending::interior && own.radius() < moved.radius()) return {};
  if (reason == Ending::limit && iteration.limit.value_or(point.index) > point.index) return {};
  if (viewport.span < own.span && viewport.radius() * (farthest_nucleus * slack) < nucleus_distance) return {};
  return moved;
}

}  // namespace hadal::detail
