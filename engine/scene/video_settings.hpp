#pragma once

#include <optional>
#include <string>
#include <vector>

#include "precision/decimal.hpp"

namespace hadal::detail {

// Whether the way to a keyframe starts slowly, ends slowly, or both.
enum class Ease { none, in, out, in_out };

// What is left out stays as it was.
struct Keyframe {
  std::string origin;          // Where an error points.
  std::optional<double> time;  // Seconds.
  double hold = 0;             // Seconds for which the picture then stands still.
  Ease ease = Ease::in_out;
  std::optional<Decimal> re;
  std::optional<Decimal> im;
  std::optional<Decimal> zoom;
  std::optional<double> rotation;  // Degrees.
  std::optional<double> offset;    // Turns of the palette, added to the scene's.
};

struct VideoSettings {
  std::optional<double> fps;
  std::optional<double> seconds;
  std::optional<double> doublings_per_second;
  std::optional<Decimal> start_zoom;
  std::vector<Keyframe> keyframes;

  [[nodiscard]] bool empty() const {
    return !fps && !seconds && !doublings_per_second && !start_zoom && keyframes.empty();
  }
};

}  // namespace hadal::detail
