#pragma once

#include <span>

#include "engine/image_files/image.hpp"
#include "engine/verify/probe.hpp"

namespace hadal::detail {

// The counts in dim grey, with a mark on each probe: red if wrong, blue if chaotic, and if right from dark green to
// pale yellow as it nears the tolerance.
Image draw_error_map(const Scene& scene, std::span<const double> smooth, std::span<const Probe> truth);

}  // namespace hadal::detail
