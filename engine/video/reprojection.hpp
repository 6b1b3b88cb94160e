#pragma once

#include <cstdint>
#include <vector>

#include "engine/image/image.hpp"
#include "engine/video/exponential_map.hpp"

namespace hadal {

// Makes frames from an exponential map. Where each pixel lies in the map is worked out once, since zooming and turning
// only add to it. A pixel blends the two levels whose cells are nearest its own size.
class Reprojection {
 public:
  Reprojection(const ImageSettings& image, bool flip);

  // `degrees` is the frame's rotation from the map's.
  [[nodiscard]] Image frame(ExponentialMap& map, double depth, double degrees, double offset, MapTally& tally,
                            const Job& job) const;

  static constexpr int bytes_per_pixel = 11;

 private:
  struct Spot {
    std::uint32_t angle;  // In turns of 2^32.
    std::int32_t row;     // Inward from the radius of one pixel, in fixed point.
  };

  // A pixel so near the middle that it covers several cells of the top level.
  struct CorePixel {
    std::size_t index;
    std::array<Spot, 16> spots;
  };

  class Sampler;

  [[nodiscard]] Spot spot_at(double x, double y) const;
  [[nodiscard]] std::vector<ExponentialMap::Need> needs(double unit_octave) const;

  int width_;
  int height_;
  bool flip_;
  MapShape shape_;
  double unit_level_;   // Of a pixel at radius one. It falls by one as the radius doubles.
  Buffer<Spot> spots_;  // Panel by panel.
  std::vector<CorePixel> core_;
  SrgbEncoder encoder_;
};

}  // namespace hadal
