#pragma once

#include <cstdint>
#include <span>

#include "engine/job/buffer.hpp"
#include "engine/shading/srgb.hpp"

namespace hadal::detail {

struct Image {
  int width = 0;
  int height = 0;
  Buffer<std::uint8_t> rgb;  // sRGB, three channels a pixel, by rows from the top.
  int depth = 8;             // Bits for each channel: 8, or 16 with the high byte first.
};

// From linear light. The depth is 8 or 16 bits. Each value is within one step of the exact one.
Image encode_srgb(std::span<const Rgb> light, int width, int depth);

}  // namespace hadal::detail
