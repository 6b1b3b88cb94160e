#pragma once

#include <numbers>
#include <span>

#include "engine/scene/color_settings.hpp"

namespace hadal::detail {

// Any points of a view, in any order, with the meanings of Field. Each span is as long as `smooth`, or empty.
struct ColorSamples {
  std::span<const double> smooth{};
  // Counts, for bands. Without them the smooth counts are rounded, which shifts the bands.
  std::span<const double> whole{};
  // Without these there is no light, ink or outline.
  std::span<const float> distance_x{};
  std::span<const float> distance_y{};
  bool estimated = false;  // Whether the distances are those of estimate_distances.
  double log_degree = std::numbers::ln2;
};

// Whether distances estimated from neighbours will not do.
inline bool needs_distance(const ColorSettings& settings) {
  return settings.boundary || settings.source == ColorSource::distance;
}

inline bool needs_whole_counts(const ColorSettings& settings) { return settings.source == ColorSource::bands; }

// Estimates the distance vectors of a row from the smooth counts around it, whose gradient is 1 / (distance
// log_degree). In noise and next to the inside they come out short. At the picture's top or bottom, `above` or `below`
// is empty.
void estimate_distances(std::span<const double> above, std::span<const double> row, std::span<const double> below,
                        std::span<float> distance_x, std::span<float> distance_y,
                        double log_degree = std::numbers::ln2);

}  // namespace hadal::detail
