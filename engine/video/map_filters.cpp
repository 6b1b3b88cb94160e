#include "engine/video/map_filters.hpp"

#include <algorithm>

#include "engine/job/buffer.hpp"
#include "engine/job/parallel.hpp"
#include "engine/shading/vector_loops.hpp"

namespace hadal::detail {
namespace {

// `share` is out of 2^15. This is the form for which processors have one instruction on 16-bit lanes.
std::int16_t moved_toward(std::int16_t from, std::int16_t to, std::int16_t share) {
  const auto way = static_cast<std::int16_t>(to - from);
  return static_cast<std::int16_t>(from + static_cast<std::int16_t>((((way * share) >> 14) + 1) >> 1));
}

// `weight` is below whole_weight.
std::int16_t share_of(int weight) { return static_cast<std::int16_t>(weight << (15 - Texel::weight_bits)); }

// Each of the two neighbours has `weight`, which is below a half.
HADAL_ALSO_AVX2 void mix_three(const Texel* before, const Texel* here, const Texel* after, int weight,
                               std::span<Texel> out) {
  const std::int16_t share = share_of(2 * weight);
  for (std::size_t x = 0; x < out.size(); ++x) {
    for (std::size_t i = 0; i < 4; ++i) {
      const int sum =
          static_cast<std::uint16_t>(before[x].channels[i]) + static_cast<std::uint16_t>(after[x].channels[i]);
      out[x].channels[i] = moved_toward(here[x].channels[i], static_cast<std::int16_t>((sum + 1) >> 1), share);
    }
  }
}

HADAL_ALSO_AVX2 void halve_row(const Texel* above, const Texel* below, std::span<Texel> out) {
  for (std::size_t x = 0; x < out.size(); ++x)
    out[x] = mean(above[2 * x], above[2 * x + 1], below[2 * x], below[2 * x + 1]);
}

}  // namespace

HADAL_ALSO_AVX2 void mix_rows(const Texel* a, const Texel* b, int weight, std::span<Texel> out) {
  const std::int16_t share = share_of(weight);
  for (std::size_t x = 0; x < out.size(); ++x) {
    Texel mixed;
    for (std::size_t i = 0; i < 4; ++i) mixed.channels[i] = moved_toward(a[x].channels[i], b[x].channels[i], share);
    out[x] = mixed;
  }
}

void soften(std::span<Texel> sharp, std::span<Texel> soft, std::size_t stride, int weight) {
  const std::size_t rows = sharp.size() / stride;
  for (std::size_t y = 0; y < rows; ++y) wrap_row(sharp.subspan(y * stride, stride));
  parallel_each(rows, [&](std::size_t y) {
    // The next ring may not exist yet, so the first and last rows stand in for their own missing neighbours.
    const Texel* above = &sharp[(std::max<std::size_t>(y, 1) - 1) * stride];
    const Texel* below = &sharp[std::min(y + 1, rows - 1) * stride];
    Buffer<Texel> row(stride);
    mix_three(above, &sharp[y * stride], below, weight, row);
    mix_three(row.data(), &row[1], &row[2], weight, soft.subspan(y * stride + 1, stride - 2));
    wrap_row(soft.subspan(y * stride, stride));
  });
}

void halve(std::span<const Texel> fine, std::span<Texel> coarse, std::size_t stride) {
  const std::size_t fine_stride = 2 * stride - 2;
  parallel_each(coarse.size() / stride, [&](std::size_t y) {
    const Texel* above = &fine[2 * y * fine_stride + 1];
    halve_row(above, above + fine_stride, coarse.subspan(y * stride + 1, stride - 2));
    wrap_row(coarse.subspan(y * stride, stride));
  });
}

}  // namespace hadal::detail
