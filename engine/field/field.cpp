#include "engine/field/field.hpp"

#include <cmath>
#include <numbers>

namespace hadal::detail {

void Field::set_escape(std::size_t id, double count, Complex z) {
  if (!whole.empty()) whole[id] = count;
  if (phase.empty()) return;
  const double turns = std::atan2(z.im, z.re) / (2 * std::numbers::pi);
  const auto rounded = static_cast<float>(turns < 0 ? turns + 1 : turns);
  phase[id] = rounded < 1 ? rounded : 0;
}

void Field::set_no_escape(std::size_t id) { set_escape(id, HUGE_VAL, {1, 0}); }

Field make_field(int width, int height, const Sampling& sampling) {
  const std::size_t pixels = static_cast<std::size_t>(width) * static_cast<std::size_t>(height);
  return {.width = width,
          .height = height,
          .smooth = Buffer<double>(pixels),
          .distance_x = Buffer<float>(sampling.distance ? pixels : 0),
          .distance_y = Buffer<float>(sampling.distance ? pixels : 0),
          .work = {},
          .whole = Buffer<double>(sampling.whole ? pixels : 0),
          .phase = Buffer<float>(sampling.phase ? pixels : 0)};
}

int field_bytes_per_pixel(const Sampling& sampling) {
  return 8 + (sampling.distance ? 8 : 0) + (sampling.whole ? 8 : 0) + (sampling.phase ? 4 : 0);
}

}  // namespace hadal::detail
