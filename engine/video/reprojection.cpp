#include "engine/video/reprojection.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <span>
#include <utility>

#include "engine/job/parallel.hpp"

namespace hadal::detail {
namespace {

constexpr int fraction_bits = 8;  // Leaves room for the columns of the widest image.
constexpr double whole_cell = 1 << fraction_bits;
// Interpolating between cells of this many pixels blurs as much as averaging over one pixel does: 1 / sqrt(3).
constexpr double cell_pixels = 0.577;
// Pixels. The nearest that a core pixel's spots come to the middle is 0.177.
constexpr double least_radius = 0.17;
// Two levels are blended over this share of the octave between them, in so many steps.
constexpr double blend_width = 0.5;
constexpr int blend_steps = 8;

// The map as one frame sees it.
struct MapView {
  std::vector<ExponentialMap::Rows> levels;
  std::uint32_t around;  // In fixed-point cells, as are these two.
  std::uint32_t turn;
  std::int32_t unit_row;  // That of the radius of one pixel.

  // Fetching the cells takes as long as mixing them, so each is asked for a while before it is used.
  // The spots are at most a panel's.
  void read(int level, std::span<const MapSpot> spots, Texel* out) const {
    // Cells have their values at their centres, and a row starts with its last one. Weights are rounded.
    constexpr std::uint32_t half_cell = 1 << (fraction_bits - 1);
    constexpr std::uint32_t rounding = half_cell >> Texel::weight_bits;
    constexpr std::size_t ahead = 64;
    const auto weight_of = [](std::uint32_t fixed) {
      return static_cast<int>(fixed >> (fraction_bits - Texel::weight_bits)) & (Texel::whole_weight - 1);
    };
    std::array<std::uint32_t, Panel::capacity> x;
    std::array<std::uint32_t, Panel::capacity> y;
    for (std::size_t i = 0; i < spots.size(); ++i) {
      const std::uint32_t turned = spots[i].x + turn;
      x[i] = ((turned < around ? turned : turned - around) >> level) + half_cell + rounding;
      y[i] = (static_cast<std::uint32_t>(spots[i].y + unit_row) >> level) - half_cell + rounding;
    }
    const Texel* const* rows = levels[static_cast<std::size_t>(level)].data();
    const auto cell = [&](std::size_t i, std::size_t row) {
      return rows[(y[i] >> fraction_bits) + row] + (x[i] >> fraction_bits);
    };
    for (std::size_t next = 0; next < spots.size() + ahead; ++next) {
      if (next < spots.size()) {
        __builtin_prefetch(cell(next, 0));
        __builtin_prefetch(cell(next, 1));
      }
      if (next < ahead) continue;
      const std::size_t i = next - ahead;
      out[i] = mix(cell(i, 0), cell(i, 1), weight_of(x[i]), weight_of(y[i]));
    }
  }
};

std::uint32_t column_of(double turns, const MapShape& shape) {
  const std::int64_t around = std::int64_t{shape.columns} << fraction_bits;
  return static_cast<std::uint32_t>(std::llround((turns - std::floor(turns)) * static_cast<double>(around)) % around);
}

}  // namespace

Reprojection::Reprojection(const ImageSettings& image, bool flip)
    : width_(image.width),
      height_(image.height),
      flip_(flip),
      shape_(image),
      unit_level_(std::log2(shape_.columns / (2 * std::numbers::pi) * cell_pixels)) {
  const Lattice picture{width_, height_};
  tiles_.resize(count_panels(picture));
  parallel_each(tiles_.size(), [&](std::size_t index) { tiles_[index] = make_tile(panel_of(picture, index)); });
  add_core();
  const SrgbEncoder encoder;
  for (std::size_t i = 0; i < codes_.size(); ++i)
    codes_[i] = encoder((static_cast<float>(i) + 0.5F) / static_cast<float>(codes_.size()));
}

MapSpot Reprojection::spot_at(double x, double y) const {
  const Complex offset{x - width_ / 2.0, flip_ ? y - height_ / 2.0 : height_ / 2.0 - y};
  const double octaves = -std::log2(std::max(abs(offset), least_radius));
  return {column_of(std::atan2(offset.im, offset.re) / (2 * std::numbers::pi), shape_),
          static_cast<std::int32_t>(std::lround(octaves * shape_.rows * whole_cell))};
}

double Reprojection::level_of(MapSpot spot) const { return unit_level_ + spot.y / (shape_.rows * whole_cell); }

Reprojection::Tile Reprojection::make_tile(const Panel& panel) const {
  std::vector<Tile> by_step(static_cast<std::size_t>(shape_.top_level * blend_steps) + 1);
  panel.for_each_cell([&](std::size_t x, std::size_t y) {
    const MapSpot spot = spot_at(static_cast<double>(x) + 0.5, static_cast<double>(y) + 0.5);
    double level = 0;
    const double between = std::modf(std::clamp<double>(level_of(spot), 0, shape_.top_level), &level);
    const double blend = std::clamp((between - 0.5) / blend_width + 0.5, 0.0, 1.0);
    Tile& part = by_step[static_cast<std::size_t>(std::lround((level + blend) * blend_steps))];
    part.spots.push_back(spot);
    part.pixels.push_back(static_cast<std::uint16_t>((y - panel.top) * panel.width + x - panel.left));
  });
  Tile tile;
  tile.spots.reserve(panel.cells());
  tile.pixels.reserve(panel.cells());
  for (std::uint32_t step = 0; step < by_step.size(); ++step) {
    const Tile& part = by_step[step];
    if (part.spots.empty()) continue;
    tile.runs.push_back({part.spots.size(), static_cast<int>(step / blend_steps),
                         static_cast<int>(step % blend_steps) * Texel::whole_weight / blend_steps});
    tile.spots.insert(tile.spots.end(), part.spots.begin(), part.spots.end());
    tile.pixels.insert(tile.pixels.end(), part.pixels.begin(), part.pixels.end());
  }
  return tile;
}

void Reprojection::add_core() {
  const double radius = std::exp2(unit_level_ - shape_.top_level - 1);
  for (int y = 0; y < height_; ++y) {
    for (int x = 0; x < width_; ++x) {
      if (norm(Complex{x + 0.5 - width_ / 2.0, y + 0.5 - height_ / 2.0}) > radius * radius) continue;
      core_pixels_.push_back(static_cast<std::size_t>(std::int64_t{y} * width_ + x));
      for (const double down : {0.125, 0.375, 0.625, 0.875}) {
        for (const double across : {0.125, 0.375, 0.625, 0.875}) core_spots_.push_back(spot_at(x + across, y + down));
      }
    }
  }
}

// `unit_octave` is that of the radius of one pixel. Interpolation reaches a row beyond each spot.
std::vector<ExponentialMap::Need> Reprojection::needs(double unit_octave) const {
  constexpr double reach = (1 + blend_width) / 2;
  const double corner = -std::log2(std::hypot(width_, height_) / 2);
  const double middle = -std::log2(least_radius);
  std::vector<ExponentialMap::Need> levels;
  for (int level = 0; level <= shape_.top_level; ++level) {
    const double margin = (1.0 + (1 << level)) / shape_.rows;
    const double outer = level == 0 ? corner : std::clamp(level - reach - unit_level_, corner, middle);
    const double inner = level == shape_.top_level ? middle : std::clamp(level + reach - unit_level_, corner, middle);
    levels.push_back({unit_octave + outer - margin, unit_octave + inner + margin});
  }
  return levels;
}

void Reprojection::encode(Texel texel, std::uint8_t* out) const {
  for (std::size_t i = 0; i < 3; ++i)
    out[i] = codes_[static_cast<std::uint16_t>(texel.channels[i]) * codes_.size() >> 15];
}

Image Reprojection::frame(ExponentialMap& map, double depth, double degrees, double offset, VideoStats& stats,
                          const Job& job) const {
  const double unit_octave = depth + std::log2(height_ / 4.0);
  const std::vector<ExponentialMap::Need> needed = needs(unit_octave);
  const double first_octave = std::floor(needed[0].outer) - 2;
  const MapView view{map.prepare(needed, std::llround(first_octave), offset, stats, job),
                     static_cast<std::uint32_t>(shape_.columns) << fraction_bits, column_of(degrees / 360, shape_),
                     static_cast<std::int32_t>(std::lround((unit_octave - first_octave) * shape_.rows * whole_cell))};

  const auto width = static_cast<std::size_t>(width_);
  Image image{width_, height_, Buffer<std::uint8_t>(3 * width * static_cast<std::size_t>(height_))};
  const Lattice picture{width_, height_};
  parallel_each(tiles_.size(), [&](std::size_t index) {
    job.throw_if_stopped();
    const Tile& tile = tiles_[index];
    std::array<Texel, Panel::capacity> fine;
    std::array<Texel, Panel::capacity> coarse;
    std::array<Texel, Panel::capacity> by_rows;
    std::size_t start = 0;
    for (const Run run : tile.runs) {
      const std::span spots(&tile.spots[start], run.size);
      view.read(run.level, spots, fine.data());
      if (run.coarser_weight > 0) {
        view.read(run.level + 1, spots, coarse.data());
        for (std::size_t i = 0; i < run.size; ++i) fine[i] = mix(fine[i], coarse[i], run.coarser_weight);
      }
      for (std::size_t i = 0; i < run.size; ++i) by_rows[tile.pixels[start + i]] = fine[i];
      start += run.size;
    }
    const Panel panel = panel_of(picture, index);
    for (std::size_t y = 0; y < panel.height; ++y) {
      std::uint8_t* out = &image.rgb[3 * ((panel.top + y) * width + panel.left)];
      for (const Texel texel : std::span(&by_rows[y * panel.width], panel.width))
        encode(texel, std::exchange(out, out + 3));
    }
  });

  std::vector<Texel> core(core_spots_.size());
  for (std::size_t start = 0; start < core.size(); start += Panel::capacity) {
    view.read(shape_.top_level, std::span(core_spots_).subspan(start, std::min(Panel::capacity, core.size() - start)),
              &core[start]);
  }
  const auto quarter = [&](std::size_t i) { return mean(core[i], core[i + 1], core[i + 2], core[i + 3]); };
  for (std::size_t i = 0; i < core.size(); i += 16) {
    encode(mean(quarter(i), quarter(i + 4), quarter(i + 8), quarter(i + 12)), &image.rgb[3 * core_pixels_[i / 16]]);
  }
  return image;
}

}  // namespace hadal::detail
