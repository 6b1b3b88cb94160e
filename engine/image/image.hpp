#pragma once

#include <cstdint>

#include "engine/buffer.hpp"

namespace hadal {

struct Image {
  int width = 0;
  int height = 0;
  Buffer<std::uint8_t> rgb;  // sRGB, three bytes a pixel, by rows from the top.
};

}  // namespace hadal
