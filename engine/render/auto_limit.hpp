#pragma once

#include <cstdint>

#include "engine/reference/reference.hpp"

namespace hadal {

// With an automatic limit, a reference orbit that finds no end is cut off here.
inline constexpr std::int64_t longest_automatic_reference = std::int64_t{1} << 28;

struct AutomaticLimit {
  std::int64_t limit = 0;
  bool settled = true;  // False if it gave up with many points undecided.
};

// Raises the limit on a coarse grid of the view until that no longer changes the picture noticeably.
AutomaticLimit find_limit(const Viewport& viewport, const IterationSettings& iteration, const Reference* reference,
                          const Job& job);

}  // namespace hadal
