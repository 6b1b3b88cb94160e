#include "engine/video/motion_blur.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "engine/job/parallel.hpp"
#include "engine/shading/vector_loops.hpp"

// The line crosses each row in a short stretch. So rows are shifted by whole columns until the line stands upright,
// and averaged down the columns. They are then shifted back, and averaged along that stretch.

namespace hadal::detail {
namespace {

using TexelSum = std::array<std::int32_t, 4>;

// A moving average over a length that need not be whole. Cells that lie `whole` or fewer from the middle count in full,
// and the next one on either side by its share.
struct BoxFilter {
  std::ptrdiff_t whole;
  float share;
  float scale;

  explicit BoxFilter(double length) {
    const double half = (std::max(length, 1.0) - 1) / 2;
    whole = static_cast<std::ptrdiff_t>(half);
    share = static_cast<float>(half - static_cast<double>(whole));
    scale = static_cast<float>(1 / (2 * half + 1));
  }

  // `before` and `after` are the two cells that count by their share. The sum is of `before` and the whole ones, and
  // moves on to the next place.
  Texel step(TexelSum& sum, Texel before, Texel after) const {
    Texel mean;
    for (std::size_t i = 0; i < sum.size(); ++i) {
      const std::int32_t inner = sum[i] - before.channels[i];
      const auto ends = static_cast<float>(before.channels[i] + after.channels[i]);
      const auto halves = static_cast<int>((static_cast<float>(inner) + share * ends) * (2 * scale));
      mean.channels[i] = static_cast<std::int16_t>((halves + 1) >> 1);
      sum[i] = inner + after.channels[i];
    }
    return mean;
  }
};

void add_to(TexelSum& sum, Texel texel) {
  for (std::size_t i = 0; i < sum.size(); ++i) sum[i] += texel.channels[i];
}

// Fills `out` from a row that wraps around, beginning at any column.
void copy_from_column(std::span<const Texel> row, std::ptrdiff_t column, std::span<Texel> out) {
  auto start = static_cast<std::size_t>((column % std::ssize(row) + std::ssize(row)) % std::ssize(row));
  for (std::size_t done = 0; done < out.size(); start = 0) {
    const std::size_t count = std::min(row.size() - start, out.size() - done);
    std::copy_n(&row[start], count, &out[done]);
    done += count;
  }
}

HADAL_ALSO_AVX2 void step_down(BoxFilter filter, std::span<TexelSum> sums, const Texel* before, const Texel* after,
                               Texel* __restrict out) {
  for (std::size_t x = 0; x < sums.size(); ++x) out[x] = filter.step(sums[x], before[x], after[x]);
}

// `row` has whole + 1 more cells at either end.
HADAL_ALSO_AVX2 void filter_across(BoxFilter filter, const Texel* row, std::span<Texel> out) {
  const Texel* const after = row + 2 * filter.whole + 2;
  TexelSum sum{};
  std::for_each(row, after, [&](Texel texel) { add_to(sum, texel); });
  for (std::size_t x = 0; x < out.size(); ++x) out[x] = filter.step(sum, row[x], after[x]);
}

}  // namespace

MapLevel blur_along(BlurLine line, const MapLevel& level, std::size_t first, std::size_t end, Buffer<Texel>& storage) {
  const double slope = line.columns / std::copysign(std::max(std::abs(line.rows), 1.0), line.rows);
  const BoxFilter down(std::abs(line.rows));
  const BoxFilter across(std::abs(slope));
  const auto shift_of = [&](std::size_t y) { return std::lround(slope * static_cast<double>(y)); };
  const auto copy_upright = [&](std::size_t y, std::span<Texel> out) {
    copy_from_column(level.row(y), shift_of(y), out);
  };

  const std::size_t columns = level.columns;
  const std::size_t stride = level.stride();
  if (storage.size() < (end - first) * stride) {
    storage = Buffer<Texel>();  // Growing would hold the old and the new at once.
    storage.resize((end - first + 2) * stride);
  }
  // Each band must first add up a line's rows. The sums are exact, so the bands do not show.
  const auto bands = static_cast<std::size_t>(thread_count());
  const auto ends = static_cast<std::size_t>(down.whole + 1);
  parallel_each(bands, [&](std::size_t band) {
    const std::size_t top = first + (end - first) * band / bands;
    const std::size_t bottom = first + (end - first) * (band + 1) / bands;
    std::vector<TexelSum> sums(columns);
    Buffer<Texel> before(columns);
    Buffer<Texel> after(columns);
    Buffer<Texel> upright(columns);
    Buffer<Texel> widened(columns + 2 * static_cast<std::size_t>(across.whole + 1));
    for (std::size_t y = top - ends; y < top + ends; ++y) {
      copy_upright(y, before);
      for (std::size_t x = 0; x < columns; ++x) add_to(sums[x], before[x]);
    }
    for (std::size_t y = top; y < bottom; ++y) {
      copy_upright(y - ends, before);
      copy_upright(y + ends, after);
      step_down(down, sums, before.data(), after.data(), upright.data());
      const std::span out(&storage[(y - first) * stride], stride);
      if (std::abs(slope) <= 1) {
        copy_from_column(upright, -shift_of(y) - 1, out);
      } else {
        copy_from_column(upright, -shift_of(y) - across.whole - 1, widened);
        filter_across(across, widened.data(), out.subspan(1, columns));
        wrap_row(out);
      }
    }
  });
  const std::size_t rows = end - first;
  return {storage.data(), columns, rows, rows - first % rows};
}

}  // namespace hadal::detail
