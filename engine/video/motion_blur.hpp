#pragma once

#include <cstddef>

#include "engine/job/buffer.hpp"
#include "engine/video/map_level.hpp"

namespace hadal::detail {

// In the exponential map a zoom and a turn are shifts, so all that a pixel sees during an exposure lies on one straight
// line, which is the same for every pixel.
struct BlurLine {
  double columns;
  double rows;
};

// Averages a level's rows from `first` up to `end` along the line, in a time that does not depend on its length.
// It reads up to two rows beyond either end of the line. The level that it gives holds only those rows, in `storage`.
MapLevel blur_along(BlurLine line, const MapLevel& level, std::size_t first, std::size_t end, Buffer<Texel>& storage);

}  // namespace hadal::detail
