#pragma once

#include <cstdint>

#include "engine/scene/scene.hpp"
#include "tests/formula/exact.hpp"

namespace hadal::detail::test {

// A place that a user might reach: it zooms from the whole set toward the boundary, at times dives toward a minibrot,
// and stops at a random depth or when the counts near `most_counts`. The renderer only steers; it is not trusted.
Scene random_descent(std::uint64_t seed, std::int64_t most_counts);
// The same from any scene, whose limit is the most that the counts may reach.
Scene descent_from(Scene scene, Dice& dice);

}  // namespace hadal::detail::test
