#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "engine/verify/probe.hpp"

namespace hadal::detail {

// `wanted` different pixels by rows, or all if there are no more: the corners and the centre; up to half from those
// that look most like faults in these counts; and a seeded sample. The same counts give the same pixels anywhere.
std::vector<Pixel> choose_pixels(std::span<const double> smooth, int width, int height, std::int64_t wanted);

}  // namespace hadal::detail
