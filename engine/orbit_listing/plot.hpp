#pragma once

#include <span>
#include <string>

#include "engine/orbit_listing/listing.hpp"

namespace hadal::detail {

// More points than this only make a plot slow to show.
inline constexpr std::size_t most_plotted_points = 5000;

// How the orbit ended, in words.
std::string describe(const OrbitEnd& end, std::int64_t limit);

// An SVG document of the first points of an orbit, from z(0). Those of z^2 + c lie over the set's main components.
std::string plot_orbit(const OrbitRequest& request, std::span<const Complex> points, const OrbitEnd& end);

}  // namespace hadal::detail
