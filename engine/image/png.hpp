#pragma once

#include "engine/image/image.hpp"
#include "engine/image/output_file.hpp"

namespace hadal {

// What write_png allocates for each pixel, at most: the filtered rows and their compressed form.
constexpr int png_bytes_per_pixel = 8;

// Writes an 8-bit sRGB PNG.
void write_png(const Image& image, OutputFile& file);

}  // namespace hadal
