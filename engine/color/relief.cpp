#include "engine/color/relief.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace hadal {
namespace {

constexpr double usual_light = 0.6;
constexpr float confetti = 0.04F;      // Turns of the palette per pixel at which the colour is half ink.
constexpr float line_width = 0.5F;     // Pixels.
constexpr float line_clarity = 0.15F;  // Keeps some colour in a view that is all boundary.

bool is_flat(const ColorSettings& settings) {
  return !settings.boundary && (settings.source == ColorSource::bands || settings.source == ColorSource::plain);
}

}  // namespace

Relief::Relief(const ColorSettings& settings, double height)
    : slope_distance_(static_cast<float>(settings.steepness * height / 100)),
      ink_(static_cast<float>(settings.ink.value_or(is_flat(settings) ? 0 : 1))),
      outline_(settings.boundary) {
  const double strength = settings.light.value_or(is_flat(settings) ? 0 : usual_light);
  const double angle = settings.light_angle * std::numbers::pi / 180;
  light_x_ = static_cast<float>(strength * std::cos(angle));
  light_y_ = static_cast<float>(strength * std::sin(angle));
}

void Relief::measure(const Ground& ground, std::span<float> light, std::span<float> ink) const {
  constexpr float far = 1e9F;
  const float least = ground.estimated ? 1e-16F : 0.02F;
  for (std::size_t i = 0; i < ground.distance_x.size(); ++i) {
    const float x = std::max(-far, std::min(far, ground.distance_x[i]));
    const float y = std::max(-far, std::min(far, ground.distance_y[i]));
    const float square = x * x + y * y + 1e-32F;
    const float distance = std::sqrt(square);
    const float slope = slope_distance_ / std::sqrt(square + slope_distance_ * slope_distance_);
    light[i] = (x * light_x_ + y * light_y_) * slope / (distance + 0.1F);
    const float noise =
        std::min(far, ink_ * std::abs(ground.turns_per_count[i]) / (confetti * 0.69F * (distance + least)));
    const float clarity = 1 / (1 + noise * noise);
    ink[i] = 1 - (outline_ ? std::clamp(distance / line_width, line_clarity * clarity, 1.0F) : clarity);
  }
}

}  // namespace hadal
