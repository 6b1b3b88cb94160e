#include "engine/color/srgb.hpp"

#include <cmath>
#include <complex>
#include <numbers>

namespace hadal {
namespace {

double cube(double x) { return x * x * x; }

float clip(double light) { return static_cast<float>(std::clamp(light, 0.0, 1.0)); }

std::complex<double> tint_of(const Oklch& color) {
  return std::polar(color.chroma, color.hue * std::numbers::pi / 180);
}

double decode(double code) { return code <= 0.04045 ? code / 12.92 : std::pow((code + 0.055) / 1.055, 2.4); }

}  // namespace

Rgb mix_in_oklab(const Oklch& a, const Oklch& b, double share) {
  const double lightness = std::lerp(a.lightness, b.lightness, share);
  const std::complex<double> tint = tint_of(a) * (1 - share) + tint_of(b) * share;
  const double l = cube(lightness + 0.3963377774 * tint.real() + 0.2158037573 * tint.imag());
  const double m = cube(lightness - 0.1055613458 * tint.real() - 0.0638541728 * tint.imag());
  const double s = cube(lightness - 0.0894841775 * tint.real() - 1.2914855480 * tint.imag());
  return {clip(4.0767416621 * l - 3.3077115913 * m + 0.2309699292 * s),
          clip(-1.2684380046 * l + 2.6097574011 * m - 0.3413193965 * s),
          clip(-0.0041960863 * l - 0.7034186147 * m + 1.7076147010 * s)};
}

SrgbEncoder::SrgbEncoder() {
  for (int code = 1; code <= 255; ++code) {
    const long first = std::lround(decode((code - 0.5) / 255) * steps);
    const long end = std::min<long>(std::lround(decode((code + 0.5) / 255) * steps), steps);
    std::fill(table_.begin() + first, table_.begin() + end, static_cast<std::uint8_t>(code));
  }
}

}  // namespace hadal
