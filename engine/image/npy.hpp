#pragma once

#include <span>

#include "engine/image/output_file.hpp"

namespace hadal {

// Writes rows of doubles in NumPy's format 1.0, with the shape (height, width).
void write_npy(std::span<const double> values, int width, int height, OutputFile& file);

}  // namespace hadal
