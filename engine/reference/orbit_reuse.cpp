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
  if (!(orbit.viewport.span < viewport.span) || !orbit.iteration.formula.is_mandelbrot()) return orbit.end;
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
  // A stretch takes its square out of the reference's precision.
  const auto finest = [](const Viewport& view, const FloatExp& size) {
    return size * (1 / norm(view.stretch.greatest_gain()));
  };
  const FloatExp resolved = finest(own, own.span * power_of_two(-error_budget::reference_resolution_bits));
  if (viewport.radius() * (farthest_centre * slack) < abs(gap)) return {};
  if (finest(viewport, abs(viewport.pixel) * iteration.tolerance) < resolved) return {};

  Viewport moved = viewport;
  moved.centre = own.centre;
  const Complex shift = viewport.stretch.inverse()((gap * reciprocal(viewport.pixel)).plain());
  if (viewport.stretch.factor != 1 && abs(shift) > viewport.reach() * farthest_centre * slack) return {};
  moved.middle = viewport.middle + shift;
  const auto [point, reason, nucleus_distance, trap_radius] = end_for(orbit, moved);
  const bool needs_own_c = reason == Ending::interior || (reason == Ending::trap && !iteration.formula.is_julia());
  if (needs_own_c && own.radius() < moved.radius()) return {};
  if (reason == Ending::limit && iteration.limit.value_or(point.index) > point.index) return {};
  if (viewport.span < own.span && viewport.radius() * (farthest_nucleus * slack) < nucleus_distance) return {};
  return moved;
}

}  // namespace hadal::detail
