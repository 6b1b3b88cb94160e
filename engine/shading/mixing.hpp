#pragma once

#include "engine/scene/color_settings.hpp"
#include "engine/shading/srgb.hpp"

namespace hadal::detail {

Rgb light_of(SrgbBytes color);

// The way from one colour to another. Hue takes the shorter way round.
class ColorMix {
 public:
  ColorMix(SrgbBytes from, SrgbBytes to, ColorInterpolation interpolation);

  // The colour at a share of the way, clipped to sRGB's gamut.
  [[nodiscard]] Rgb operator()(double share) const;

 private:
  ColorInterpolation interpolation_;
  std::array<double, 3> from_;  // In the interpolation's own coordinates.
  std::array<double, 3> to_;
};

}  // namespace hadal::detail
