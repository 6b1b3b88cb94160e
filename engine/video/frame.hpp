#pragma once

#include <cstdint>
#include <span>

#include "engine/job/buffer.hpp"
#include "engine/video/lattice.hpp"
#include "engine/video/texel.hpp"

namespace hadal::detail {

// All have sRGB's curve and primaries.
enum class PixelFormat : std::uint8_t {
  rgb8,  // As an Image holds them.
  rgb16,
  yuv8,   // Planes of Y, Cb and Cr by BT.709's matrix, in the limited range. Cb and Cr are means of 2x2 pixels.
  yuv10,  // The same, with two bytes for each value, the low one first.
};

struct Frame {
  int width = 0;
  int height = 0;
  PixelFormat format = PixelFormat::rgb8;
  Buffer<std::uint8_t> bytes;
};

std::size_t frame_bytes(int width, int height, PixelFormat format);

// Its bytes are indeterminate.
inline Frame make_frame(int width, int height, PixelFormat format) {
  return {width, height, format, Buffer<std::uint8_t>(frame_bytes(width, height, format))};
}

// Turns linear light into a frame's bytes, a panel at a time.
class FrameEncoder {
 public:
  explicit FrameEncoder(PixelFormat format);

  // The frame has that format. The panel's left and top are even, and it is at most widest_panel wide. Threads may
  // write different panels at once.
  void write(const Panel& panel, const TexelRows& colors, Frame& frame) const;

  static constexpr std::size_t widest_panel = 128;

 private:
  Buffer<std::uint16_t> codes_;  // The sRGB code, out of 65535, by a texel's level.
};

}  // namespace hadal::detail
