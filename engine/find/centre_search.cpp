#include "engine/find/ball.hpp"
#include "engine/find/search.hpp"

namespace hadal::detail {

std::optional<OrbitRoot> search_centre_orbit(const ViewSearch& search, const Wanted& wanted) {
  constexpr int most_guesses = 12;  // A choice. Each takes a few orbits.
  const Viewport& viewport = search.viewport;
  const Patch view = Patch::whole(viewport);
  TaperedOrbit orbit(search.formula, viewport.centre, viewport.bits, search.job);
  FloatExp nearest(Formula::radius_of_no_return);
  for (int guesses = 0; guesses < most_guesses && !orbit.is_far() && orbit.index() < search.limit;) {
    orbit.step();
    if (search.formula.phase_at(orbit.index()) != 0 || !(abs(orbit.z()) < nearest)) continue;
    nearest = abs(orbit.z());
    const LinearMap by_pixels = orbit.jacobian() * viewport.to_plane();
    if (by_pixels.least_gain().is_zero()) continue;
    const Complex place = (inverse(by_pixels)(orbit.z()) * -1.0).plain();
    if (!(view.distance_to(place) < 0)) continue;
    ++guesses;
    const FloatExp radius = radius_of(viewport, {place, Complex{1, 1} * std::max(abs(place), edge_width(viewport))});
    std::optional<OrbitRoot> root = search.refine({{0, orbit.index(), radius}, point_at(viewport, place)});
    if (root && wanted(*root)) return root;
  }
  return {};
}

}  // namespace hadal::detail
