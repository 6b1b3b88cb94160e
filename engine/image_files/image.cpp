#include "engine/image_files/image.hpp"

#include <array>
#include <cmath>

#include "engine/job/parallel.hpp"

namespace hadal::detail {
namespace {

// Turns linear light into 16 bits of sRGB, to within 0.6 of a step. Against the root of the light, the curve is
// straight enough to be interpolated.
class DeepEncoder {
 public:
  DeepEncoder() {
    for (std::size_t i = 0; i < codes_.size(); ++i) {
      codes_[i] = static_cast<float>(65535 * light_to_srgb(std::pow(static_cast<double>(i) / steps, 2)) + 0.5);
    }
  }

  std::uint16_t operator()(float light) const {
    const float place = std::sqrt(std::max(0.0F, std::min(1.0F, light))) * steps;
    const auto knot = static_cast<std::size_t>(place);
    const float share = place - static_cast<float>(knot);
    return static_cast<std::uint16_t>(codes_[knot] + share * (codes_[knot + 1] - codes_[knot]));
  }

 private:
  static constexpr int steps = 4096;
  std::array<float, steps + 2> codes_{};
};

void encode_shallow(std::span<const Rgb> row, std::uint8_t* out) {
  static const SrgbEncoder encode;
  for (const Rgb color : row) {
    for (const float channel : {color.r, color.g, color.b}) *out++ = encode(channel);
  }
}

void encode_deep(std::span<const Rgb> row, std::uint8_t* out) {
  static const DeepEncoder encode;
  for (const Rgb color : row) {
    for (const float channel : {color.r, color.g, color.b}) {
      const std::uint16_t code = encode(channel);
      *out++ = static_cast<std::uint8_t>(code >> 8);
      *out++ = static_cast<std::uint8_t>(code);
    }
  }
}

}  // namespace

Image encode_srgb(std::span<const Rgb> light, int width, int depth) {
  const auto length = static_cast<std::size_t>(width);
  const auto pixel_bytes = static_cast<std::size_t>(3 * depth / 8);
  Image image{width, static_cast<int>(light.size() / length), Buffer<std::uint8_t>(pixel_bytes * light.size()), depth};
  const auto encode = depth == 16 ? encode_deep : encode_shallow;
  parallel_rows(light.size(), length,
                [&](std::size_t start) { encode(light.subspan(start, length), &image.rgb[pixel_bytes * start]); });
  return image;
}

}  // namespace hadal::detail
