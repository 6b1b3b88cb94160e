#pragma once

#include <cstddef>

#include "engine/scene/scene.hpp"

namespace hadal::detail {

// The cells of one ring of an exponential map, which are square. Level n has cells of 2^n by 2^n of those.
struct MapShape {
  int columns;
  int rows;
  int top_level;
  int samples;  // The most points in a cell.

  // With one cell and one point for each pixel in the corners of the picture.
  static MapShape of_pixels(const ImageSettings& image);
  // With as many points as frames of this size and with these samples need.
  static MapShape for_frames(const ImageSettings& image);

  [[nodiscard]] double cells() const { return 1.0 * columns * rows; }
  [[nodiscard]] std::size_t columns_at(int level) const { return static_cast<std::size_t>(columns >> level); }
  [[nodiscard]] std::size_t rows_at(int level) const { return static_cast<std::size_t>(rows >> level); }
};

}  // namespace hadal::detail
