#include "engine/video/frame.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cassert>
#include <cmath>

#include "engine/shading/vector_loops.hpp"

namespace hadal::detail {
namespace {

// The sRGB codes of a row of pixels, channel by channel, with room to repeat the last pixel.
using CodeRow = std::array<std::array<std::uint16_t, FrameEncoder::widest_panel + 1>, 3>;

// Gives a plane's value, in 8-bit steps, from sRGB codes of 0 to 1. The figures are those of ITU-R BT.709.
struct Plane {
  float red;
  float green;
  float blue;
  float zero;
};
constexpr float red_luma = 0.2126F;
constexpr float blue_luma = 0.0722F;
constexpr float green_luma = 1 - red_luma - blue_luma;
constexpr Plane luma{219 * red_luma, 219 * green_luma, 219 * blue_luma, 16};
constexpr std::array chromas{Plane{-112 * red_luma / (1 - blue_luma), -112 * green_luma / (1 - blue_luma), 112, 128},
                             Plane{112, -112 * green_luma / (1 - red_luma), -112 * blue_luma / (1 - red_luma), 128}};

bool is_deep(PixelFormat format) { return format == PixelFormat::rgb16 || format == PixelFormat::yuv10; }
std::size_t half_of(std::size_t pixels) { return (pixels + 1) / 2; }

// For eight bits, two of a texel's are dropped, so that the table of codes fits in the nearest cache. Near black, that
// costs up to a fifth of a step.
constexpr int dropped_bits(bool deep) { return deep ? 0 : 2; }

template <bool deep>
void look_up_codes(std::span<const Texel> texels, const std::uint16_t* codes, CodeRow& row) {
  for (std::size_t x = 0; x < texels.size(); ++x) {
    const auto levels = std::bit_cast<std::array<std::uint16_t, 4>>(texels[x]);
    for (std::size_t i = 0; i < row.size(); ++i) row[i][x] = codes[std::size_t{levels[i]} >> dropped_bits(deep)];
  }
  for (auto& channel : row) channel[texels.size()] = channel[texels.size() - 1];
}

// `code(channel, x)` gives a sum of `pixels` codes.
template <std::size_t value_bytes, class Code>
void write_plane(const Plane& plane, int pixels, Code code, std::size_t count, std::uint8_t* __restrict out) {
  constexpr float steps = value_bytes == 2 ? 4 : 1;  // In each 8-bit step.
  const float scale = steps / static_cast<float>(65535 * pixels);
  const Plane scaled{plane.red * scale, plane.green * scale, plane.blue * scale, plane.zero * steps + 0.5F};
  for (std::size_t x = 0; x < count; ++x) {
    const auto value =
        static_cast<int>(scaled.red * static_cast<float>(code(0, x)) + scaled.green * static_cast<float>(code(1, x)) +
                         scaled.blue * static_cast<float>(code(2, x)) + scaled.zero);
    for (std::size_t i = 0; i < value_bytes; ++i)
      out[value_bytes * x + i] = static_cast<std::uint8_t>(value >> (8 * i));
  }
}

// Writes the frame's rows y and y + 1, of which the second may lie beyond its last.
template <std::size_t value_bytes>
HADAL_ALSO_AVX2 void write_yuv(const std::array<CodeRow, 2>& rows, const Panel& panel, std::size_t y, Frame& frame) {
  const auto width = static_cast<std::size_t>(frame.width);
  const auto height = static_cast<std::size_t>(frame.height);
  for (std::size_t i = 0; i < 2 && y + i < height; ++i) {
    const auto code = [&row = rows[i]](std::size_t channel, std::size_t x) { return row[channel][x]; };
    write_plane<value_bytes>(luma, 1, code, panel.width, &frame.bytes[value_bytes * ((y + i) * width + panel.left)]);
  }
  const auto sum = [&](std::size_t channel, std::size_t x) {
    return rows[0][channel][2 * x] + rows[0][channel][2 * x + 1] + rows[1][channel][2 * x] +
           rows[1][channel][2 * x + 1];
  };
  std::size_t start = width * height + y / 2 * half_of(width) + panel.left / 2;
  for (const Plane& chroma : chromas) {
    write_plane<value_bytes>(chroma, 4, sum, half_of(panel.width), &frame.bytes[value_bytes * start]);
    start += half_of(width) * half_of(height);
  }
}

void write_rgb(const CodeRow& row, const Panel& panel, std::size_t y, Frame& frame) {
  const bool deep = is_deep(frame.format);
  std::uint8_t* out = &frame.bytes[(deep ? 6 : 3) * (y * static_cast<std::size_t>(frame.width) + panel.left)];
  for (std::size_t x = 0; x < panel.width; ++x) {
    for (const auto& channel : row) {
      *out++ = static_cast<std::uint8_t>(deep ? channel[x] >> 8 : (channel[x] + 128) / 257);
      if (deep) *out++ = static_cast<std::uint8_t>(channel[x]);
    }
  }
}

}  // namespace

std::size_t frame_bytes(int width, int height, PixelFormat format) {
  const auto columns = static_cast<std::size_t>(width);
  const auto rows = static_cast<std::size_t>(height);
  const bool is_rgb = format == PixelFormat::rgb8 || format == PixelFormat::rgb16;
  const std::size_t values = is_rgb ? 3 * columns * rows : columns * rows + 2 * half_of(columns) * half_of(rows);
  return is_deep(format) ? 2 * values : values;
}

FrameEncoder::FrameEncoder(PixelFormat format)
    : codes_((std::size_t{Texel::white} >> dropped_bits(is_deep(format))) + 1) {
  const double step = 1 << dropped_bits(is_deep(format));
  for (std::size_t level = 0; level < codes_.size(); ++level) {
    const double code = light_to_srgb((static_cast<double>(level) * step + (step - 1) / 2) / Texel::white);
    codes_[level] = static_cast<std::uint16_t>(std::lround(65535 * code));
  }
}

void FrameEncoder::write(const Panel& panel, const TexelRows& colors, Frame& frame) const {
  assert(panel.left % 2 == 0 && panel.top % 2 == 0 && panel.width <= widest_panel);
  const auto look_up = is_deep(frame.format) ? look_up_codes<true> : look_up_codes<false>;
  std::array<CodeRow, 2> rows;
  for (std::size_t y = 0; y < panel.height; y += 2) {
    for (std::size_t i = 0; i < 2; ++i) {
      look_up({colors[std::min(y + i, panel.height - 1)], panel.width}, codes_.data(), rows[i]);
    }
    if (frame.format == PixelFormat::yuv8) {
      write_yuv<1>(rows, panel, panel.top + y, frame);
    } else if (frame.format == PixelFormat::yuv10) {
      write_yuv<2>(rows, panel, panel.top + y, frame);
    } else {
      for (std::size_t i = 0; i < 2 && y + i < panel.height; ++i) write_rgb(rows[i], panel, panel.top + y + i, frame);
    }
  }
}

}  // namespace hadal::detail
