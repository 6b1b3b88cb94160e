#pragma once

#include "engine/scene/scene.hpp"

namespace hadal::detail {

struct Interval {
  Decimal min;
  Decimal max;
};

// A rectangle of the complex plane.
struct Window {
  Interval re;
  Interval im;
};

// The scene's view, moved to the window's centre and zoomed as far as still shows all of it, at the scene's size and
// rotation. The window is not empty.
View fit_window(const Window& window, const Scene& scene);

}  // namespace hadal::detail
