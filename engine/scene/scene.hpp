#pragma once

#include "engine/scene/color_settings.hpp"
#include "engine/scene/iteration_settings.hpp"
#include "engine/scene/video_settings.hpp"
#include "precision/decimal.hpp"

namespace hadal::detail {

struct View {
  Decimal re = Formula().whole_set_view().re;
  Decimal im = Formula().whole_set_view().im;
  Decimal zoom{1};      // The view is 4 / zoom high.
  double rotation = 0;  // Degrees, anticlockwise.
  bool flip = false;
  // A step of one pixel along `stretch_angle` is so many times longer in the plane, and one across it as much shorter.
  double stretch = 1;
  double stretch_angle = 0;  // Degrees, anticlockwise, in the picture before it is flipped.

  [[nodiscard]] Stretch stretching() const { return {stretch, turned_by(stretch_angle)}; }
};

struct ImageSettings {
  int width = 1920;
  int height = 1080;
  int samples = 1;
  bool adaptive = false;  // Whether `samples` is only the most that a pixel gets.
  int depth = 8;          // Bits for each channel of a PNG: 8 or 16.

  [[nodiscard]] std::int64_t pixels() const { return std::int64_t{width} * height; }
  [[nodiscard]] std::string size_text() const { return std::to_string(width) + 'x' + std::to_string(height); }
};

// What to draw. The readers give only scenes that are within the limits.
struct Scene {
  View view;
  IterationSettings iteration;
  ImageSettings image;
  ColorSettings color;
  VideoSettings video;
};

}  // namespace hadal::detail
