#pragma once

#include <span>

#include "engine/shading/samples.hpp"

namespace hadal::detail {

// Light and ink, from a sample's distance vector. The counts are lit as a relief. Where the colours change faster
// than pixels can show, they are darkened (inked), which hides the aliasing.
class Relief {
 public:
  Relief(const ColorSettings& settings, double height);

  // For each distance, writes light from -1 to 1, and ink from 0 to 1.
  void measure(const ColorSamples& samples, std::span<const float> turns_per_count, std::span<float> light,
               std::span<float> ink) const;

 private:
  float light_x_;  // Toward the light, as long as it is strong.
  float light_y_;
  float slope_distance_;  // Pixels from the set at which the slope is 1.
  float ink_;
  float line_ink_;  // The most that the outline adds.
};

}  // namespace hadal::detail
