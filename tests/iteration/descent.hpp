#pragma once

#include <cstdint>

#include "engine/scene/scene.hpp"

namespace hadal::detail::test {

// A place that a user might reach: it zooms from the whole set toward the boundary, at times dives toward a minibrot,
// and stops at a random depth or when the counts near `most_counts`. The renderer only steers; it is not trusted.
Scene random_descent(std::uint64_t seed, std::int64_t most_counts);

}  // namespace hadal::detail::test
