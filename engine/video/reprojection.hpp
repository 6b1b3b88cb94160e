#pragma once

#include <cstdint>
#include <vector>

#include "engine/video/exponential_map.hpp"
#include "engine/video/map_schedule.hpp"
#include "engine/video/map_warp.hpp"

namespace hadal::detail {

// Makes frames from an exponential map. Where each pixel lies in the map is worked out once, since zooming and turning
// only add to it. A pixel reads the level whose cells suit its size, and between two levels it blends them.
class Reprojection {
 public:
  // `size` is that of the frames.
  Reprojection(const VideoPlan& video, const ImageSettings& size);

  // The readings are those that a MapSchedule gives for one frame.
  void draw(std::span<const MapReading> readings, const ColorSink& sink, VideoStats& stats, const Job& job);

  // How many full rings' worth the first frame iterates.
  static double rings_held(const Script& script, const ImageSettings& size);
  static std::int64_t bytes(const Script& script, const ImageSettings& size);

 private:
  // Spots that read the same levels.
  struct Run {
    std::size_t size = 0;
    int level = 0;
    int coarser_weight = 0;  // Of the level above.
  };

  // The pixels of a panel, run by run.
  struct Tile {
    Panel panel;
    std::vector<Run> runs{};
    std::vector<MapSpot> spots{};
    std::vector<std::uint16_t> pixels{};  // Their places in a square of tile_side, by rows.
    // Pixels so near the middle that they cover several cells of the top level. Each has 4 by 4 spots.
    std::vector<MapSpot> core_spots{};
    std::vector<std::uint16_t> core_pixels{};
  };

  // Which of a tile's mirror images in the picture's axes is meant.
  struct Mirror {
    bool across;
    bool down;
  };

  // The map as one frame sees it.
  struct MapView {
    std::vector<MapLevel> levels;
    MapSpot shift;                  // What the frame's depth and rotation add to every spot.
    std::optional<MapWarp> warp{};  // If its stretch is not the map's.
  };

  [[nodiscard]] MapSpot spot_at(double x, double y) const;
  [[nodiscard]] Tile make_tile(const Panel& panel) const;
  MapView view_of_map(const MapReading& reading, VideoStats& stats, const Job& job);
  void draw_tile(const Tile& tile, Mirror mirror, const MapView& view, const ColorSink& sink,
                 InstructionSet instructions) const;
  void draw_view(const MapView& view, const ColorSink& sink, const Job& job) const;

  const ZoomPath& path_;
  ImageSettings size_;
  MapShape shape_;
  std::vector<ExponentialMap> maps_;  // Two if the stretch changes.
  std::vector<Mirror> mirrors_;       // The tiles and these images of them cover the picture.
  std::vector<Tile> tiles_;
  std::vector<Buffer<Texel>> blurred_;  // For each level.
};

}  // namespace hadal::detail
