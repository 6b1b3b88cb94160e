#pragma once

#include <cstdint>
#include <optional>

#include "engine/iteration/loop_map.hpp"

namespace hadal::detail {

// An attracting cycle of a LoopMap, which proves its point interior. Slow passages only look like one, so no test of
// closeness or of a small derivative is taken for a proof.
struct Cycle {
  std::int64_t period = 0;
  Complex point{};
  double interior_radius = 0;  // Every offset within so many pixels is interior too.
};

// Looks at the next `steps` of the orbit from w for a likely cycle, and tries to prove it.
std::optional<Cycle> find_cycle(const LoopMap& map, Complex offset, Complex w, std::int64_t steps);

// Tries Newton's method from a guess, such as a neighbour's cycle.
std::optional<Cycle> prove_cycle(const LoopMap& map, Complex offset, Cycle guess);

}  // namespace hadal::detail
