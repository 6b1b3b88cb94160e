#pragma once

#include <cstdint>

#include "engine/reference/reference.hpp"

namespace hadal::detail {

struct AutomaticLimit {
  std::int64_t limit = 0;
  bool settled = true;  // False if it gave up with many points undecided.
};

// Raises the limit on a coarse grid of the view until that no longer changes the picture noticeably.
AutomaticLimit find_limit(const Viewport& viewport, const IterationSettings& iteration, const Reference* reference,
                          const Job& job);

}  // namespace hadal::detail
