#pragma once

#include "engine/field/work.hpp"
#include "engine/job/buffer.hpp"
#include "precision/complex.hpp"

namespace hadal::detail {

// Where in its pixel a point lies, and what is wanted of it beside the smooth count.
struct Sampling {
  Complex shift{0, 0};  // From each pixel's centre: pixels to the right and up the picture, at most 0.5 each.
  bool distance = false;
  bool whole = false;
  bool phase = false;
};

// One point per pixel, by rows from the top. All but the smooth counts are empty unless asked for.
struct Field {
  int width = 0;
  int height = 0;
  // n + 1 - log2(log2 |z(n)|), or infinity where the point does not escape.
  Buffer<double> smooth;
  // The vector has the length of the distance estimate, in pixels, and points away from the set, with x to the right
  // and y up the picture. It is zero where the point does not escape.
  Buffer<float> distance_x;
  Buffer<float> distance_y;
  Work work;
  Buffer<double> whole{};  // The count n, or infinity. At small escape radii the smooth count does not tell it.
  Buffer<float> phase{};   // arg z(n) in turns, from 0 to below 1, or 0.

  double log_degree = std::numbers::ln2;  // The formula's. A smooth count's slope is 1 / (distance log_degree).

  // These write `whole` and `phase`, where the field holds them.
  [[nodiscard]] bool holds_escapes() const { return !whole.empty() || !phase.empty(); }
  void set_escape(std::size_t id, double count, Complex z);
  void set_no_escape(std::size_t id);
};

// Its values are indeterminate.
Field make_field(int width, int height, const Sampling& sampling);

int field_bytes_per_pixel(const Sampling& sampling);

// So many rows of a picture, counted from its top.
struct Rows {
  int top = 0;
  int count = 0;

  [[nodiscard]] int bottom() const { return top + count; }
};

}  // namespace hadal::detail
