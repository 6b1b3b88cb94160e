#pragma once

#include <span>

#include "engine/video/map_level.hpp"

// Filters on the texels of the exponential map. Rows are `stride` texels long, and laid out as in a MapLevel.

namespace hadal::detail {

// `weight` is b's, and below Texel::whole_weight. `out` may be `a`.
void mix_rows(const Texel* a, const Texel* b, int weight, std::span<Texel> out);

// Spreads a little of each cell to its neighbours, so that a look-up anywhere averages as many points as a pixel
// covers. Each of the four next to it gets about `weight` out of Texel::whole_weight. It sets the ends of the rows of
// both.
void soften(std::span<Texel> sharp, std::span<Texel> soft, std::size_t stride, int weight);

// Fills a level, whose stride this is, from the one below it.
void halve(std::span<const Texel> fine, std::span<Texel> coarse, std::size_t stride);

}  // namespace hadal::detail
