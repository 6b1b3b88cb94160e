#include "engine/video/reprojection.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <numbers>
#include <span>
#include <tuple>
#include <utility>

#include "engine/job/parallel.hpp"
#include "engine/video/light_sum.hpp"
#include "engine/video/map_filters.hpp"
#include "engine/video/motion_blur.hpp"

namespace hadal::detail {
namespace {

constexpr double whole_cell = 1 << MapSpot::fraction_bits;
static_assert(std::has_single_bit(unsigned{tile_side}));
constexpr std::size_t tile_pixels = std::size_t{tile_side} * tile_side;
// Interpolating between softened cells of this many pixels comes nearest to the mean over one pixel. It is fitted.
constexpr double cell_pixels = 0.59;
// Pixels. The nearest that a core pixel's spots come to the middle is 0.177.
constexpr double least_radius = 0.17;
// Two levels are blended over this share of the octave between them, in so many steps.
constexpr double blend_width = 0.75;
constexpr int blend_steps = 8;

std::uint32_t column_of(double turns, const MapShape& shape) {
  const std::int64_t around = std::int64_t{shape.columns} << MapSpot::fraction_bits;
  return static_cast<std::uint32_t>(std::llround((turns - std::floor(turns)) * static_cast<double>(around)) % around);
}

// The tiles' tables are slow to fetch, so one serves its mirror images too, if those begin at even pixels.
bool is_mirrored(int side) { return side % 4 == 0; }
int tiled_part(int side) { return is_mirrored(side) ? side / 2 : side; }

// The level that suits a pixel at the radius of one pixel. It falls by one as the radius doubles.
double unit_level(const MapShape& shape) { return std::log2(shape.columns / (2 * std::numbers::pi) * cell_pixels); }

// `unit_octave` is that of the radius of one pixel. Interpolation reaches a row beyond each spot, and a blur at most
// three rows beyond its own half. A stretch moves spots inward or outward by up to `stretching` octaves.
ExponentialMap::Needs needs_of(const ImageSettings& size, double unit_octave, std::optional<double> blur_doublings,
                               double stretching = 0) {
  constexpr double reach = (1 + blend_width) / 2;
  const MapShape shape = MapShape::for_frames(size);
  const double corner = -std::log2(std::hypot(size.width, size.height) / 2);
  const double middle = -std::log2(least_radius);
  const auto octave_of = [&](double level) { return std::clamp(level - unit_level(shape), corner, middle); };
  ExponentialMap::Needs needs;
  for (int level = 0; level <= shape.top_level; ++level) {
    const double row = std::ldexp(1.0 / shape.rows, level);
    const double margin =
        1.0 / shape.rows + row + stretching + (blur_doublings ? std::abs(*blur_doublings) / 2 + 3 * row : 0);
    const double outer = level == 0 ? corner : octave_of(level - reach);
    const double inner = level == shape.top_level ? middle : octave_of(level + reach);
    needs.push_back({unit_octave + outer - margin, unit_octave + inner + margin});
  }
  return needs;
}

ExponentialMap::Needs widest_needs(const Script& script, const ImageSettings& size) {
  return needs_of(size, 0, script.shutter > 0 ? std::optional(Exposure::most_doublings) : std::nullopt,
                  script.changes_stretch() ? MapSchedule::most_doublings : 0);
}

int maps_of(const Script& script) { return script.changes_stretch() ? 2 : 1; }

}  // namespace

Reprojection::Reprojection(const VideoPlan& video, const ImageSettings& size)
    : path_(video.path),
      size_(size),
      shape_(MapShape::for_frames(size)),
      blurred_(static_cast<std::size_t>(shape_.top_level) + 1) {
  for (int map = maps_of(path_.script); map > 0; --map)
    maps_.emplace_back(video, size, widest_needs(path_.script, size));
  for (const Mirror mirror : {Mirror{false, false}, {true, false}, {false, true}, {true, true}}) {
    if ((!mirror.across || is_mirrored(size.width)) && (!mirror.down || is_mirrored(size.height)))
      mirrors_.push_back(mirror);
  }
  const std::vector<Panel> panels = panels_of(tiled_part(size.width), tiled_part(size.height), tile_side);
  tiles_.resize(panels.size());
  parallel_each(tiles_.size(), [&](std::size_t index) { tiles_[index] = make_tile(panels[index]); });
}

double Reprojection::rings_held(const Script& script, const ImageSettings& size) {
  return ExponentialMap::rings_held(MapShape::for_frames(size), widest_needs(script, size));
}

std::int64_t Reprojection::bytes(const Script& script, const ImageSettings& size) {
  const MapShape shape = MapShape::for_frames(size);
  double blurred_texels = 0;
  int level = 0;
  for (const auto [outer, inner] : needs_of(size, 0, {})) {
    if (script.shutter > 0) blurred_texels += std::ldexp(shape.cells() * (inner - outer), -2 * level++);
  }
  return std::int64_t{sizeof(MapSpot) + sizeof(std::uint16_t)} * tiled_part(size.width) * tiled_part(size.height) +
         static_cast<std::int64_t>(sizeof(Texel) * blurred_texels) +
         maps_of(script) * ExponentialMap::bytes(shape, widest_needs(script, size), script.cycles_palette());
}

MapSpot Reprojection::spot_at(double x, double y) const {
  const Complex offset{x - size_.width / 2.0, path_.script.flip ? y - size_.height / 2.0 : size_.height / 2.0 - y};
  const double octaves = -std::log2(std::max(norm(offset), least_radius * least_radius)) / 2;
  return {column_of(std::atan2(offset.im, offset.re) / (2 * std::numbers::pi), shape_),
          static_cast<std::int32_t>(std::lround(octaves * shape_.rows * whole_cell))};
}

Reprojection::Tile Reprojection::make_tile(const Panel& panel) const {
  Tile tile{.panel = panel};
  struct Pixel {
    long step;
    MapSpot spot;
    std::uint16_t place;
  };
  std::vector<Pixel> pixels;
  const double level_at_unit = unit_level(shape_);
  panel.for_each_cell([&](std::size_t column, std::size_t row) {
    const auto x = static_cast<double>(column);
    const auto y = static_cast<double>(row);
    const auto pixel = static_cast<std::uint16_t>((row - panel.top) * tile_side + column - panel.left);
    const MapSpot spot = spot_at(x + 0.5, y + 0.5);
    const double ideal_level = level_at_unit + spot.y / (shape_.rows * whole_cell);
    if (ideal_level >= shape_.top_level + 1) {
      tile.core_pixels.push_back(pixel);
      for (const double down : {0.125, 0.375, 0.625, 0.875}) {
        for (const double across : {0.125, 0.375, 0.625, 0.875})
          tile.core_spots.push_back(spot_at(x + across, y + down));
      }
      return;
    }
    double level = 0;
    const double between = std::modf(std::clamp<double>(ideal_level, 0, shape_.top_level), &level);
    const double blend = std::clamp((between - 0.5) / blend_width + 0.5, 0.0, 1.0);
    pixels.push_back({std::lround((level + blend) * blend_steps), spot, pixel});
  });
  // Row by row of the map, which is the order of its memory.
  std::ranges::sort(pixels, {}, [](const Pixel& pixel) {
    return std::tuple(pixel.step, pixel.spot.y >> (MapSpot::fraction_bits + pixel.step / blend_steps), pixel.spot.x);
  });
  tile.spots.reserve(pixels.size());
  tile.pixels.reserve(pixels.size());
  long step = -1;
  for (const Pixel& pixel : pixels) {
    if (std::exchange(step, pixel.step) != pixel.step) {
      tile.runs.push_back({0, static_cast<int>(step / blend_steps),
                           static_cast<int>(step % blend_steps) * Texel::whole_weight / blend_steps});
    }
    ++tile.runs.back().size;
    tile.spots.push_back(pixel.spot);
    tile.pixels.push_back(pixel.place);
  }
  return tile;
}

Reprojection::MapView Reprojection::view_of_map(const MapReading& reading, VideoStats& stats, const Job& job) {
  const Pose& pose = reading.pose;
  const Exposure& exposure = reading.blur;
  const bool warps = pose.stretch != reading.stretch;
  const Restretch restretch(pose.stretch, reading.stretch);
  const bool blurs = exposure.doublings != 0 || exposure.degrees != 0;
  const double unit_octave = pose.depth + std::log2(size_.height / 4.0);
  const ExponentialMap::Needs seen = needs_of(size_, unit_octave, {}, warps ? restretch.doublings() : 0);
  const ExponentialMap::Needs needs = blurs ? needs_of(size_, unit_octave, exposure.doublings) : seen;
  const double first_octave = std::floor(std::ranges::min(needs, {}, &ExponentialMap::Need::outer).outer);
  MapView view{maps_[reading.map].prepare(pose.place, reading.stretch, needs, std::llround(first_octave), pose.offset,
                                          stats, job),
               {column_of((pose.rotation - path_.scene.view.rotation) / 360, shape_),
                static_cast<std::int32_t>(std::lround((unit_octave - first_octave) * shape_.rows * whole_cell))}};
  if (warps) view.warp.emplace(restretch, shape_);
  for (std::size_t i = 0; blurs && i < view.levels.size(); ++i) {
    MapLevel& level = view.levels[i];
    const auto rows = static_cast<double>(shape_.rows_at(static_cast<int>(i)));
    const auto row_at = [&](double octave) { return static_cast<std::size_t>((octave - first_octave) * rows); };
    const BlurLine line{exposure.degrees / 360 * static_cast<double>(level.columns), exposure.doublings * rows};
    level = blur_along(line, level, row_at(seen[i].outer), row_at(seen[i].inner) + 1, blurred_[i]);
  }
  return view;
}

void Reprojection::draw_tile(const Tile& tile, Mirror mirror, const MapView& view, const ColorSink& sink,
                             InstructionSet instructions) const {
  // A mirror negates the angle, and one across the picture also adds half a turn.
  const std::uint32_t half_turn = column_of(0.5, shape_);
  SpotMove move{mirror.across != mirror.down, view.shift};
  if (mirror.across) move.shift.x = (move.shift.x + half_turn) % (2 * half_turn);
  // Inverting its bits mirrors a column or a row in the whole square.
  constexpr std::size_t last = tile_side - 1;
  const std::size_t inverted = (mirror.across ? last : 0) + (mirror.down ? last * tile_side : 0);
  std::array<MapSpot, tile_pixels> warped;
  const auto in_map = [&](std::span<const MapSpot> spots) {
    if (view.warp) view.warp->move(spots, move, warped.data());
    return view.warp ? std::span<const MapSpot>(warped.data(), spots.size()) : spots;
  };
  const auto read = [&, rest = view.warp ? SpotMove{} : move](int level, std::span<const MapSpot> spots, Texel* out) {
    read_level(view.levels[static_cast<std::size_t>(level)], level, spots, rest, out, instructions);
  };
  std::array<Texel, tile_pixels> fine;
  std::array<Texel, tile_pixels> coarse;
  std::array<Texel, tile_pixels> by_rows;
  std::size_t start = 0;
  for (const Run run : tile.runs) {
    const std::span spots = in_map({&tile.spots[start], run.size});
    read(run.level, spots, fine.data());
    if (run.coarser_weight > 0) {
      read(run.level + 1, spots, coarse.data());
      mix_rows(fine.data(), coarse.data(), run.coarser_weight, {fine.data(), run.size});
    }
    const std::uint16_t* const pixels = &tile.pixels[start];
    for (std::size_t i = 0; i < run.size; ++i) by_rows[pixels[i] ^ inverted] = fine[i];
    start += run.size;
  }
  const auto quarter = [&](std::size_t i) { return mean(fine[i], fine[i + 1], fine[i + 2], fine[i + 3]); };
  for (std::size_t i = 0; i < tile.core_pixels.size(); ++i) {
    read(shape_.top_level, in_map({&tile.core_spots[16 * i], 16}), fine.data());
    by_rows[tile.core_pixels[i] ^ inverted] = mean(quarter(0), quarter(4), quarter(8), quarter(12));
  }
  Panel panel = tile.panel;
  if (mirror.across) panel.left = static_cast<std::size_t>(size_.width) - panel.left - panel.width;
  if (mirror.down) panel.top = static_cast<std::size_t>(size_.height) - panel.top - panel.height;
  const std::size_t corner =
      (mirror.across ? tile_side - panel.width : 0) + (mirror.down ? tile_side - panel.height : 0) * tile_side;
  sink(panel, {&by_rows[corner], tile_side});
}

void Reprojection::draw_view(const MapView& view, const ColorSink& sink, const Job& job) const {
  parallel_each(tiles_.size(), [&](std::size_t index) {
    job.throw_if_stopped();
    for (const Mirror mirror : mirrors_) draw_tile(tiles_[index], mirror, view, sink, job.instructions);
  });
}

void Reprojection::draw(std::span<const MapReading> readings, const ColorSink& sink, VideoStats& stats,
                        const Job& job) {
  if (readings.size() == 1) {
    draw_view(view_of_map(readings[0], stats, job), sink, job);
    return;
  }
  LightSum light(size_);
  for (const MapReading& reading : readings) {
    draw_view(view_of_map(reading, stats, job), light.add(static_cast<float>(reading.weight)), job);
  }
  light.write_mean(sink);
}

}  // namespace hadal::detail
