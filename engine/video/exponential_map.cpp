#include "engine/video/exponential_map.hpp"

#include <algorithm>
#include <cassert>
#include <cmath>

#include "engine/job/stopwatch.hpp"
#include "engine/video/map_filters.hpp"
#include "engine/video/visible_radius.hpp"

namespace hadal::detail {
namespace {

std::int64_t ring_at(double octave) { return static_cast<std::int64_t>(std::floor(octave)); }

std::size_t slot_of(std::int64_t octave, std::size_t slots) {
  const auto count = static_cast<std::int64_t>(slots);
  return static_cast<std::size_t>((octave % count + count) % count);
}

// The weight that gave the least error against exact frames. The smaller the cells, the more of them a pixel covers.
int softening_of(const MapShape& shape, const ImageSettings& size) {
  constexpr double with_many_points = 10;  // Which are spread over their cell already.
  const double cells_per_pixel = shape.cells() / MapShape::of_pixels(size).cells();
  return static_cast<int>(shape.samples > 2 ? with_many_points : std::clamp(12 * cells_per_pixel - 2, 5.0, 14.0));
}

std::size_t ring_texels(const MapShape& shape, int level) {
  return (shape.columns_at(level) + 2) * shape.rows_at(level);
}

}  // namespace

ExponentialMap::Need ExponentialMap::Tier::need_among(const Needs& needs) const {
  const std::span own(needs.begin() + first, needs.begin() + last + 1);
  return {std::ranges::min(own, {}, &Need::outer).outer, std::ranges::max(own, {}, &Need::inner).inner};
}

// They have no texels yet.
std::array<ExponentialMap::Tier, 2> ExponentialMap::tiers_for(const MapShape& shape, const Needs& widest) {
  std::array<Tier, 2> tiers{{{0, 0, 2}, {2, 3, shape.top_level}}};
  for (Tier& tier : tiers) {
    constexpr double rounding = 1e-6;  // Of an octave, at the greatest depth.
    const auto [outer, inner] = tier.need_among(widest);
    tier.rings.resize(static_cast<std::size_t>(ring_at(inner - outer + rounding)) + 2);
  }
  return tiers;
}

ExponentialMap::ExponentialMap(const VideoPlan& video, const ImageSettings& size, const Needs& widest)
    : video_(video),
      size_(size),
      shape_(MapShape::for_frames(size)),
      tiers_(tiers_for(shape_, widest)),
      unsoftened_(ring_texels(shape_, 0)) {
  for (Tier& tier : tiers_) {
    for (int level = tier.iterated; level <= tier.last; ++level) {
      const std::size_t texels = tier.rings.size() * ring_texels(shape_, level) + shape_.columns_at(level) + 2;
      if (texels > UINT32_MAX) throw JobError("a video of " + size.size_text() + " is too large without --exact");
      tier.levels.emplace_back(texels);
    }
  }
}

double ExponentialMap::rings_held(const MapShape& shape, const Needs& widest) {
  double rings = 0;
  for (const Tier& tier : tiers_for(shape, widest))
    rings += std::ldexp(static_cast<double>(tier.rings.size()), -2 * tier.iterated);
  return rings;
}

std::int64_t ExponentialMap::bytes(const MapShape& shape, const Needs& widest, bool cycles_palette) {
  const double rings = rings_held(shape, widest);
  // A ring has a third more texels in its coarser levels. Beside the rings there is the one that is not softened.
  const double texels = rings * 4 / 3 + 1;
  const double points = cycles_palette ? rings * shape.samples : 0;
  return static_cast<std::int64_t>(shape.cells() * (sizeof(Texel) * texels + sizeof(PalettePoint) * points));
}

// The least error for the points comes from a density that follows the square of the visible radius.
CellSampling ExponentialMap::sampling_of(const Tier& tier, const Ring& ring) const {
  if (tier.iterated > 0) return CellSampling::everywhere(centred_pattern(shape_.samples), true);
  // Directions whose squared radius is within this factor of the corners' get all. Less shows in the PSNR.
  constexpr double full_within = 1.8;
  const AngleRange rotations =
      rotations_at_edge(video_.path.script, ring.place, static_cast<double>(ring.octave), size_);
  const auto shifts_in = [this, rotations](const Panel& panel) {
    const auto degrees_at = [&](std::size_t column) {
      return video_.path.scene.view.rotation + 360 * static_cast<double>(column) / shape_.columns;
    };
    const double radius = visible_radius(
        size_, {degrees_at(panel.left) - rotations.greatest, degrees_at(panel.left + panel.width) - rotations.least});
    const auto wanted = static_cast<int>(std::lround(shape_.samples * full_within * radius * radius));
    return centred_pattern(std::clamp(wanted, 1, shape_.samples));
  };
  return {static_cast<std::size_t>(shape_.samples), shifts_in, true};
}

void ExponentialMap::sample(const Tier& tier, Ring& ring, double offset, VideoStats& stats, const Job& job) {
  const std::size_t stride = shape_.columns_at(tier.iterated) + 2;
  const ColorSink store = [&](const Panel& panel, const TexelRows& colors) {
    for (std::size_t y = 0; y < panel.height; ++y) {
      std::copy_n(colors[y], panel.width, &unsoftened_[(panel.top + y) * stride + 1 + panel.left]);
    }
  };
  if (ring.offset) {
    recolor_lattice(ring.samples, video_.shader, offset, store, job);
    return;
  }
  const ZoomPath& path = video_.path;
  const auto octave = static_cast<double>(ring.octave);
  // The ring fills the picture's height at this depth.
  const std::int64_t limit = video_.survey.limit(ring.place, octave + 1);
  // The points are right to the tolerance of a pixel, though the cells may be larger.
  const RingPlan planned =
      plan_ring(path, ring.place, ring.stretch, octave, MapShape::of_pixels(size_).columns, limit, job);
  const Lattice lattice =
      Lattice::ring(shape_.columns >> tier.iterated, shape_.rows >> tier.iterated, planned.radius, 1);
  stats.map_points += render_lattice(planned.plan, lattice, sampling_of(tier, ring), video_.shader, offset,
                                     path.script.cycles_palette() ? &ring.samples : nullptr, store, job);
}

void ExponentialMap::fill_levels(Tier& tier, std::size_t slot) {
  std::span<Texel> finer;
  int level = tier.iterated;
  for (Buffer<Texel>& texels : tier.levels) {
    const std::size_t stride = shape_.columns_at(level) + 2;
    const std::size_t size = ring_texels(shape_, level++);
    const std::span ring(&texels[slot * size], size);
    if (finer.empty()) {
      soften({unsoftened_.data(), size}, ring, stride, softening_of(shape_, size_));
    } else {
      halve(finer, ring, stride);
    }
    if (slot == 0) std::copy_n(ring.begin(), stride, &texels[texels.size() - stride]);
    finer = ring;
  }
}

std::vector<MapLevel> ExponentialMap::prepare(std::size_t place, const CameraStretch& stretch, const Needs& needs,
                                              std::int64_t first_octave, double offset, VideoStats& stats,
                                              const Job& job) {
  const Stopwatch stopwatch;
  std::vector<MapLevel> levels;
  for (Tier& tier : tiers_) {
    const std::size_t slots = tier.rings.size();
    const Need need = tier.need_among(needs);
    const std::int64_t outer = ring_at(need.outer);
    const std::int64_t inner = ring_at(need.inner);
    assert(inner - outer < std::ssize(tier.rings));
    for (std::int64_t octave = outer; octave <= inner; ++octave) {
      Ring& ring = tier.rings[slot_of(octave, slots)];
      if (ring.place != place || ring.stretch != stretch || ring.octave != octave) ring = {place, stretch, octave};
      if (ring.offset == offset) continue;
      sample(tier, ring, offset, stats, job);
      fill_levels(tier, slot_of(octave, slots));
      ring.offset = offset;
    }
    for (int level = tier.first; level <= tier.last; ++level) {
      const std::size_t rows = shape_.rows_at(level);
      levels.push_back({tier.levels[static_cast<std::size_t>(level - tier.iterated)].data(), shape_.columns_at(level),
                        slots * rows, slot_of(first_octave, slots) * rows});
    }
  }
  stats.map_seconds += stopwatch.seconds();
  return levels;
}

}  // namespace hadal::detail
