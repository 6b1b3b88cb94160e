#pragma once

#include <span>
#include <vector>

#include "engine/video/camera_stretch.hpp"
#include "engine/video/map_level.hpp"
#include "engine/video/map_shape.hpp"

namespace hadal::detail {

// A stretch of the picture, as it moves spots in an exponential map. How far it turns a spot, and by what it multiplies
// the radius, depend on the spot's column alone.
class MapWarp {
 public:
  MapWarp(const Restretch& restretch, const MapShape& shape);

  // Makes the move, and then the stretch. `out` is as long as the spots.
  void move(std::span<const MapSpot> spots, SpotMove move, MapSpot* out) const;

 private:
  struct Shift {
    std::int32_t x;
    std::int32_t y;
  };

  std::vector<Shift> shifts_;  // At the start of each column, and at the end of the last.
};

}  // namespace hadal::detail
