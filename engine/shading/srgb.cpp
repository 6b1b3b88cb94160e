#include "engine/shading/srgb.hpp"

#include <cmath>

namespace hadal::detail {

double srgb_to_light(double code) { return code <= 0.04045 ? code / 12.92 : std::pow((code + 0.055) / 1.055, 2.4); }

double light_to_srgb(double light) {
  return light <= 0.0031308 ? 12.92 * light : 1.055 * std::pow(light, 1 / 2.4) - 0.055;
}

SrgbEncoder::SrgbEncoder() {
  for (int code = 1; code <= 255; ++code) {
    const long first = std::lround(srgb_to_light((code - 0.5) / 255) * steps);
    const long end = std::min<long>(std::lround(srgb_to_light((code + 0.5) / 255) * steps), steps);
    std::fill(table_.begin() + first, table_.begin() + end, static_cast<std::uint8_t>(code));
  }
}

}  // namespace hadal::detail
