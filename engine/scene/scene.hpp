#pragma once

#include <cstdint>
#include <optional>

#include "engine/scene/escape.hpp"
#include "precision/decimal.hpp"

namespace hadal {

struct View {
  Decimal re{-75, -2};
  Decimal im;
  Decimal zoom{1};      // The view is 4 / zoom high.
  double rotation = 0;  // Degrees, anticlockwise.
  bool flip = false;
};

struct IterationSettings {
  std::optional<std::int64_t> limit;  // Nothing means automatic.
  Escape escape;
  double tolerance = 1e-3;  // Pixels.
};

struct ImageSettings {
  int width = 1920;
  int height = 1080;
  int samples = 1;
};

struct ColorSettings {
  bool boundary = false;  // Outline and light the set by the distance estimate.
};

// What to draw. The readers give only scenes that are within the limits.
struct Scene {
  View view;
  IterationSettings iteration;
  ImageSettings image;
  ColorSettings color;
};

}  // namespace hadal
