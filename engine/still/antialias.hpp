#pragma once

#include <vector>

#include "engine/still/still.hpp"

namespace hadal::detail {

// Well-spread shifts from a pixel's centre, each part from -0.5 to 0.5. The first is the centre itself.
std::vector<Complex> sample_pattern(int count);

// Replaces the colours of a band's centres, which have distances, by the means of all their pixels' samples. An
// adaptive scene samples only where a centre may not stand for its pixel: the set may pass through it, or the colour
// does not run straight across it. Its band has a halo with distances.
void antialias(const Still& still, const Shader& shader, Rows rows, Band& band, StillStats& stats, const Job& job);

}  // namespace hadal::detail
