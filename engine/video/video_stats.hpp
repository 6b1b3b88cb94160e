#pragma once

#include <cstdint>

namespace hadal::detail {

// What was spent on a video's frames.
struct VideoStats {
  double preparing_seconds = 0;
  double map_points = 0;  // That were iterated.
  double map_seconds = 0;
  std::int64_t reprojected_frames = 0;
  double reprojection_seconds = 0;
  std::int64_t exact_frames = 0;
  double exact_seconds = 0;
};

}  // namespace hadal::detail
