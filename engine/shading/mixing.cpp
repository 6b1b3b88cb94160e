#include "engine/shading/mixing.hpp"

#include <cmath>
#include <numbers>

namespace hadal::detail {
namespace {

using Triple = std::array<double, 3>;
using Matrix = std::array<Triple, 3>;

// Björn Ottosson's Oklab: light goes to the cones' responses, and their cube roots to lightness and tint. That last
// step is linear, so a straight way between cube roots is a straight way in Oklab.
constexpr Matrix light_to_cones{{{0.4122214708, 0.5363325363, 0.0514459929},
                                 {0.2119034982, 0.6806995451, 0.1073969566},
                                 {0.0883024619, 0.2817188376, 0.6299787005}}};
constexpr Matrix cones_to_light{{{4.0767416621, -3.3077115913, 0.2309699292},
                                 {-1.2684380046, 2.6097574011, -0.3413193965},
                                 {-0.0041960863, -0.7034186147, 1.7076147010}}};

template <class Values, class Function>
Triple each(const Values& values, Function function) {
  return {function(values[0]), function(values[1]), function(values[2])};
}

Triple times(const Matrix& matrix, const Triple& v) {
  return each(matrix, [&](const Triple& row) { return row[0] * v[0] + row[1] * v[1] + row[2] * v[2]; });
}

Triple codes_of(SrgbBytes color) {
  return each(color, [](std::uint8_t byte) { return byte / 255.0; });
}

Rgb clipped(const Triple& light) {
  const auto clip = [](double channel) { return static_cast<float>(std::clamp(channel, 0.0, 1.0)); };
  return {clip(light[0]), clip(light[1]), clip(light[2])};
}

// Hue is in sixths of a turn.
Triple to_hsv(const Triple& codes) {
  const auto [r, g, b] = codes;
  const double value = std::max({r, g, b});
  const double chroma = value - std::min({r, g, b});
  if (chroma == 0) return {0, 0, value};
  const double hue = value == r ? (g - b) / chroma : value == g ? 2 + (b - r) / chroma : 4 + (r - g) / chroma;
  return {hue, chroma / value, value};
}

Triple from_hsv(const Triple& hsv) {
  return each(Triple{0, 2, 4}, [&](double primary) {
    const double away = std::abs(std::remainder(hsv[0] - primary, 6));
    return hsv[2] * (1 - hsv[1] * std::clamp(away - 1, 0.0, 1.0));
  });
}

Triple coordinates_of(SrgbBytes color, ColorInterpolation interpolation) {
  const Triple codes = codes_of(color);
  if (interpolation == ColorInterpolation::hsv) return to_hsv(codes);
  if (interpolation != ColorInterpolation::oklab) return codes;
  return each(times(light_to_cones, each(codes, srgb_to_light)), [](double cone) { return std::cbrt(cone); });
}

}  // namespace

Rgb light_of(SrgbBytes color) { return clipped(each(codes_of(color), srgb_to_light)); }

ColorMix::ColorMix(SrgbBytes from, SrgbBytes to, ColorInterpolation interpolation)
    : interpolation_(interpolation),
      from_(coordinates_of(from, interpolation)),
      to_(interpolation == ColorInterpolation::none ? from_ : coordinates_of(to, interpolation)) {
  if (interpolation != ColorInterpolation::hsv) return;
  // A grey has no hue of its own.
  if (from_[1] == 0) from_[0] = to_[0];
  to_[0] = to_[1] == 0 ? from_[0] : from_[0] + std::remainder(to_[0] - from_[0], 6);
}

Rgb ColorMix::operator()(double share) const {
  if (interpolation_ == ColorInterpolation::cosine) share = (1 - std::cos(std::numbers::pi * share)) / 2;
  Triple mixed{};
  for (std::size_t i = 0; i < mixed.size(); ++i) mixed[i] = from_[i] + share * (to_[i] - from_[i]);
  if (interpolation_ == ColorInterpolation::oklab) {
    return clipped(times(cones_to_light, each(mixed, [](double root) { return root * root * root; })));
  }
  return clipped(each(interpolation_ == ColorInterpolation::hsv ? from_hsv(mixed) : mixed, srgb_to_light));
}

}  // namespace hadal::detail
