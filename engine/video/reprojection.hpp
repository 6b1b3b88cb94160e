#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "engine/image_files/image.hpp"
#include "engine/video/exponential_map.hpp"

namespace hadal::detail {

// A place in the map, in fixed-point cells of level 0: from the first column, and inward from the radius of one pixel.
struct MapSpot {
  std::uint32_t x;
  std::int32_t y;
};

// Makes frames from an exponential map. Where each pixel lies in the map is worked out once, since zooming and turning
// only add to it. A pixel reads the level whose cells suit its size, and between two levels it blends them.
class Reprojection {
 public:
  Reprojection(const ImageSettings& image, bool flip);

  // `degrees` is the frame's rotation from the map's.
  [[nodiscard]] Image frame(ExponentialMap& map, double depth, double degrees, double offset, VideoStats& stats,
                            const Job& job) const;

  static constexpr int bytes_per_pixel = 13;

 private:
  // Spots that read the same levels.
  struct Run {
    std::size_t size = 0;
    int level = 0;
    int coarser_weight = 0;  // Of the level above.
  };

  // The pixels of a panel, run by run.
  struct Tile {
    std::vector<Run> runs;
    std::vector<MapSpot> spots;
    std::vector<std::uint16_t> pixels;  // Their places in the panel, by rows.
  };

  [[nodiscard]] MapSpot spot_at(double x, double y) const;
  [[nodiscard]] double level_of(MapSpot spot) const;
  [[nodiscard]] Tile make_tile(const Panel& panel) const;
  void add_core();
  [[nodiscard]] std::vector<ExponentialMap::Need> needs(double unit_octave) const;
  void encode(Texel texel, std::uint8_t* out) const;

  int width_;
  int height_;
  bool flip_;
  MapShape shape_;
  double unit_level_;  // Of a pixel at radius one. It falls by one as the radius doubles.
  std::vector<Tile> tiles_;
  // Pixels so near the middle that they cover several cells of the top level. Each has 4 by 4 spots.
  std::vector<std::size_t> core_pixels_;
  std::vector<MapSpot> core_spots_;
  std::array<std::uint8_t, 1 << 14> codes_{};  // sRGB, small enough for the nearest cache.
};

}  // namespace hadal::detail
