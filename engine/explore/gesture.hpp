#pragma once

#include "engine/scene/scene.hpp"

namespace hadal::detail {

// How a picture was moved on the screen. Lengths are in heights of the picture, from its middle, with y downward.
struct Gesture {
  // The point of the old picture that comes to the middle.
  double x = 0;
  double y = 0;
  double scale = 1;  // Above 1 to zoom in.
  double turn = 0;   // Degrees by which the picture turns clockwise.
};

// The view that shows the moved picture. A centre that moves is rounded to a millionth of the new height or less, and
// one that does not keeps every digit. A stretch stays as it is in the plane. Throws InputError if the gesture or the
// new view is past a limit.
View moved_view(const View& view, const Gesture& gesture);

// The zoom to two digits, as "32" or "4.1e200".
std::string depth_text(const View& view);

}  // namespace hadal::detail
