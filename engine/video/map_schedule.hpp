#pragma once

#include <cstdint>
#include <vector>

#include "engine/video/exposure.hpp"

// An exponential map has one stretch, on which its light and ink depend too. While the camera's stretch changes, some
// frames get a map of their own. A frame between two of those reads both maps, each through the small stretch by which
// it differs, and fades from one to the other.

namespace hadal::detail {

// One of the pictures that add up to a frame.
struct MapReading {
  Pose pose;
  std::size_t map = 0;    // Which of the two.
  CameraStretch stretch;  // The map's.
  double weight = 1;
  Exposure blur{};  // That the map is to add. There is none unless the pose has the map's stretch.
};

class MapSchedule {
 public:
  // No reading differs from its map by more doublings of stretch.
  static constexpr double most_doublings = 0.5;

  // `size` is that of the frames.
  MapSchedule(const Script& script, const ImageSettings& size);

  // None if the frame is to be iterated on its own, because its centre moves or its stretch changes too fast. A frame
  // whose stretch stands still has one. Those of any other are spread over its exposure.
  [[nodiscard]] std::vector<MapReading> readings(std::int64_t frame) const;
  // How many new maps the changes of stretch need for each frame about this one.
  [[nodiscard]] double maps_per_frame(std::int64_t frame) const;

 private:
  // A frame that has a map of its own stretch.
  struct Anchor {
    std::int64_t frame;
    CameraStretch stretch;
    std::size_t map;
  };

  void add_anchor(std::int64_t frame, const CameraStretch& stretch);
  // The last one at or before the frame, and the next if there is one.
  [[nodiscard]] std::pair<Anchor, Anchor> anchors_about(std::int64_t frame) const;

  const Script& script_;
  ImageSettings size_;
  std::vector<Anchor> anchors_;
};

}  // namespace hadal::detail
