#pragma once

#include <optional>
#include <vector>

#include "precision/decimal.hpp"

namespace hadal {

// Which ends of the way to a keyframe are slowed to a stop.
enum class Ease { none, in, out, both };

// What is left out stays as at the keyframe before; at the first, it is the scene's.
struct Keyframe {
  std::optional<double> time;  // Seconds.
  double hold = 0;             // Seconds for which the picture then stands still.
  Ease ease = Ease::both;
  std::optional<Decimal> re;
  std::optional<Decimal> im;
  std::optional<Decimal> zoom;
  std::optional<double> rotation;  // Degrees.
  std::optional<double> offset;    // Turns of the palette.
};

struct VideoSettings {
  double fps = 60;
  // At most one of these two is set.
  std::optional<double> seconds;
  std::optional<double> doublings_per_second;
  std::optional<Decimal> start_zoom;
  std::vector<Keyframe> keyframes;
};

}  // namespace hadal
