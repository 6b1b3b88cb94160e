#include "engine/video/map_shape.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace hadal::detail {
namespace {

// `density` is the number of cells for each pixel in the corners.
MapShape shape_with(const ImageSettings& image, double density, int samples) {
  const double around = std::numbers::pi * std::hypot(image.width, image.height) * std::sqrt(density);
  const double along = around * std::numbers::ln2 / (2 * std::numbers::pi);
  const int top_level = std::clamp(static_cast<int>(std::log2(along / 8)), 3, 6);
  const auto in_whole_cells = [&](double cells) {
    return std::max(1, static_cast<int>(std::lround(cells / (1 << top_level)))) << top_level;
  };
  return {in_whole_cells(std::max(around, 64.0)), in_whole_cells(along), top_level, samples};
}

}  // namespace

MapShape MapShape::of_pixels(const ImageSettings& image) { return shape_with(image, 1, 1); }

// The points for each pixel grow with the inverse square of the radius, so the corners may have fewer than `samples`.
// These shares are fitted: with the map's filter, they come about as near to exact frames as the whole number of points
// does with plain interpolation.
MapShape MapShape::for_frames(const ImageSettings& image) {
  constexpr double densest_cells = 1.4;  // More would add little but memory.
  constexpr double slack = 0.15;         // Of a point in each cell, which is not worth a whole one.
  const double points = 0.66 + 0.31 * (image.samples - 1);
  const double cells = std::min(points, densest_cells);
  return shape_with(image, cells, static_cast<int>(std::ceil(points / cells - slack)));
}

}  // namespace hadal::detail
