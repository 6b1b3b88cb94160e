#pragma once

#include "engine/reference/reference_orbit.hpp"

namespace hadal::detail {

// Where an orbit ends for a view. For z^2 + c, a wider view than its own stops where an orbit of its own would: at the
// first nucleus beside it. That is always the start of a leaf.
ReferenceEnd end_for(const ReferenceOrbit& orbit, const Viewport& viewport);

// The same pixels, measured from the orbit's centre. Nothing if the orbit cannot serve them: they are too far off or
// too fine for it, or it ends too soon. The formula and the escape rule must be the orbit's. A wider view is nearly
// always served. "Too far" is where iterating would be slow, and `slack` multiplies it.
std::optional<Viewport> viewport_on(const ReferenceOrbit& orbit, const Viewport& viewport,
                                    const IterationSettings& iteration, double slack = 1);

}  // namespace hadal::detail
