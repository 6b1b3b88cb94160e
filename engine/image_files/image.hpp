#pragma once

#include <cstdint>

#include "engine/job/buffer.hpp"

namespace hadal::detail {

struct Image {
  int width = 0;
  int height = 0;
  Buffer<std::uint8_t> rgb;  // sRGB, three channels a pixel, by rows from the top.
  int depth = 8;             // Bits for each channel: 8, or 16 with the high byte first.
};

}  // namespace hadal::detail
