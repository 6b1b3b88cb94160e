#pragma once

#include "engine/find/find.hpp"
#include "engine/find/newton.hpp"

namespace hadal::detail {

// Puts a root in decimals, and makes the scene that shows it.
FindResult frame_root(const OrbitRoot& root, const Scene& scene, const FindOptions& options);

}  // namespace hadal::detail
