#pragma once

#include "engine/buffer.hpp"
#include "engine/iteration/work.hpp"

namespace hadal {

// One point per pixel, by rows from the top.
struct Field {
  int width = 0;
  int height = 0;
  // n + 1 - log2(log2 |z(n)|), or infinity where the point does not escape.
  Buffer<double> smooth;
  // Empty unless asked for. The vector has the length of the distance estimate, in pixels, and points away from the
  // set, with x to the right and y up the picture. It is zero where the point does not escape.
  Buffer<float> distance_x;
  Buffer<float> distance_y;
  Work work;
};

}  // namespace hadal
