#pragma once

#include "precision/floatexp.hpp"

namespace hadal::detail {

// What turns an error of perturbation into pixels of one view. Under a stretch these are the pixels of the plane,
// which are square: offsets are stretched, and the tolerance is that of the direction in which they shrink.
struct ViewScale {
  ComplexExp pixel;  // The step from one pixel to the next.
  double reach = 0;  // The longest offset from the centre, in pixels.
  // From the farthest pixel to the nucleus at which the reference orbit ends, or else to the centre. It bounds
  // |delta| / |dz/dc| in pixels, so a relative error in a delta, times this, is a displacement.
  double max_pixel_distance = 0;
  double tolerance = 0;   // Pixels.
  ComplexExp dc = pixel;  // What a step of one pixel adds to c: nothing in a Julia set.
};

}  // namespace hadal::detail
