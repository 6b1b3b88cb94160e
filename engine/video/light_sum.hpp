#pragma once

#include "engine/video/lattice_sampler.hpp"

namespace hadal::detail {

// The weighted mean of several pictures, in linear light.
class LightSum {
 public:
  static constexpr int bytes_per_pixel = sizeof(RgbLanes);

  explicit LightSum(const ImageSettings& size);

  // Takes the panels of one more picture.
  ColorSink add(float weight);
  void write_mean(const ColorSink& sink) const;

 private:
  ImageSettings size_;
  Buffer<RgbLanes> light_;
  float weights_ = 0;
};

}  // namespace hadal::detail
