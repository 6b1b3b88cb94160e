#pragma once

#include "engine/video/painter.hpp"

namespace hadal::detail {

// What all frames of a video share.
struct Film {
  Stage stage;
  Survey survey;
  DivePainter painter;
};

}  // namespace hadal::detail
