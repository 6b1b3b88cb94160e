#include "engine/video/exponential_map.hpp"

#include <cmath>
#include <numbers>

#include "engine/job/parallel.hpp"
#include "engine/job/stopwatch.hpp"
#include "engine/still/antialias.hpp"

namespace hadal::detail {
namespace {

std::size_t stride_of(const MapShape& shape, int level) { return static_cast<std::size_t>(shape.columns >> level) + 2; }
std::size_t rows_of(const MapShape& shape, int level) { return static_cast<std::size_t>(shape.rows >> level); }

void wrap(Buffer<Texel>& texels, std::size_t stride) {
  for (std::size_t start = 0; start < texels.size(); start += stride) {
    texels[start] = texels[start + stride - 2];
    texels[start + stride - 1] = texels[start + 1];
  }
}

// Fills a level from the one below it.
void halve(const Buffer<Texel>& fine, Buffer<Texel>& coarse, std::size_t stride) {
  const std::size_t fine_stride = 2 * stride - 2;
  parallel_each(coarse.size() / stride, [&](std::size_t y) {
    const Texel* above = &fine[2 * y * fine_stride];
    const Texel* below = above + fine_stride;
    for (std::size_t x = 1; x + 1 < stride; ++x) {
      coarse[y * stride + x] = mean(above[2 * x - 1], above[2 * x], below[2 * x - 1], below[2 * x]);
    }
  });
}

}  // namespace

MapShape::MapShape(const ImageSettings& image) {
  const double around = std::numbers::pi * std::hypot(image.width, image.height);
  const double along = around * std::numbers::ln2 / (2 * std::numbers::pi);
  top_level = std::clamp(static_cast<int>(std::log2(along / 8)), 3, 6);
  const auto in_whole_cells = [&](double cells) {
    return std::max(1, static_cast<int>(std::lround(cells / (1 << top_level)))) << top_level;
  };
  columns = in_whole_cells(std::max(around, 64.0));
  rows = in_whole_cells(along);
}

std::int64_t ExponentialMap::bytes(const ZoomPath& path) {
  const MapShape shape(path.scene.image);
  Lattice ring = Lattice::ring(shape.columns, shape.rows, 1, 1);
  ring.shifts.resize(static_cast<std::size_t>(path.scene.image.samples));
  const auto points = static_cast<double>(path.script.cycles_palette() ? count_panels(ring) * Panel::capacity : 0);
  const double texels = 4.0 / 3 * shape.columns * shape.rows;
  return static_cast<std::int64_t>(rings_held * (sizeof(Texel) * texels + sizeof(PalettePoint) * points));
}

void ExponentialMap::render(const Tier& tier, std::int64_t octave, Ring& ring, double offset, VideoStats& stats,
                            const Job& job) const {
  const Stopwatch stopwatch;
  ring.levels.resize(static_cast<std::size_t>(tier.last) + 1);
  const auto level = [&](int number) -> Buffer<Texel>& { return ring.levels[static_cast<std::size_t>(number)]; };
  for (int n = tier.iterated; n <= tier.last; ++n) level(n).resize(stride_of(shape_, n) * rows_of(shape_, n));

  const std::size_t stride = stride_of(shape_, tier.iterated);
  const LatticeShader::Sink store = [&](const Panel& panel, std::span<const Rgb> colors) {
    panel.for_each_cell([first = level(tier.iterated).data() + 1, stride, next = colors.data()](
                            std::size_t x, std::size_t y) mutable { first[y * stride + x] = Texel(*next++); });
  };
  Lattice lattice = Lattice::ring(shape_.columns >> tier.iterated, shape_.rows >> tier.iterated, 1, 1);
  lattice.shifts = sample_pattern(video_.path.scene.image.samples);
  if (ring.offset) {
    video_.shader.recolor(lattice, ring.points, offset, store, job);
  } else {
    const ZoomPath& path = video_.path;
    // The ring fills the picture's height at this depth.
    const std::int64_t limit = video_.survey.limit(place_, static_cast<double>(octave + 1));
    const RingPlan planned = plan_ring(path, place_, static_cast<double>(octave), shape_.columns, limit, job);
    lattice.corner = {planned.radius, 0};
    video_.shader.render(planned.plan, lattice, offset, path.script.cycles_palette() ? &ring.points : nullptr, store,
                         job);
    stats.map_points += static_cast<double>(lattice.columns) * lattice.rows * path.scene.image.samples;
  }
  for (int n = tier.iterated; n <= tier.last; ++n) {
    if (n > tier.iterated) halve(level(n - 1), level(n), stride_of(shape_, n));
    wrap(level(n), stride_of(shape_, n));
  }
  ring.offset = offset;
  stats.map_seconds += stopwatch.seconds();
}

std::vector<ExponentialMap::Rows> ExponentialMap::prepare(const std::vector<Need>& levels, std::int64_t first_octave,
                                                          double offset, VideoStats& stats, const Job& job) {
  std::vector<Rows> all(levels.size());
  for (Tier& tier : tiers_) {
    const auto outer = static_cast<std::int64_t>(std::floor(levels[static_cast<std::size_t>(tier.first)].outer));
    const auto inner = static_cast<std::int64_t>(std::floor(levels[static_cast<std::size_t>(tier.last)].inner));
    std::erase_if(tier.rings, [&](const auto& entry) { return entry.first < outer || entry.first > inner; });
    for (std::int64_t octave = outer; octave <= inner; ++octave) {
      Ring& ring = tier.rings[octave];
      if (ring.offset != offset) render(tier, octave, ring, offset, stats, job);
      for (int n = tier.first; n <= tier.last; ++n) {
        const Buffer<Texel>& texels = ring.levels[static_cast<std::size_t>(n)];
        Rows& rows = all[static_cast<std::size_t>(n)];
        rows.resize(static_cast<std::size_t>(octave - first_octave) * rows_of(shape_, n));
        for (std::size_t start = 0; start < texels.size(); start += stride_of(shape_, n))
          rows.push_back(&texels[start]);
      }
    }
  }
  return all;
}

}  // namespace hadal::detail
