#pragma once

#include <algorithm>

namespace hadal::detail {

// Calls visit(x, y) for a rectangle in narrow strips, so that the points of a few vectors in flight are near each other
// and finish together.
template <class Index, class Visit>
void visit_in_strips(Index left, Index top, Index right, Index bottom, Visit visit) {
  constexpr Index strip_width = 8;
  for (Index strip = left; strip < right; strip += strip_width) {
    const Index strip_end = std::min(strip + strip_width, right);
    for (Index y = top; y < bottom; ++y) {
      for (Index x = strip; x < strip_end; ++x) visit(x, y);
    }
  }
}

}  // namespace hadal::detail
