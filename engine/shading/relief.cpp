#include "engine/shading/relief.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "engine/shading/vector_loops.hpp"

namespace hadal::detail {
namespace {

// The values in this file were chosen by eye.
constexpr double usual_light = 0.45;
constexpr float far = 1e9F;              // Keeps squares in range.
constexpr float unresolved = 0.2F;       // Pixels from the set within which the slope's direction is noise.
constexpr float crevice_ink = 0.15F;     // There, so that a filament shows even where the colours change little.
constexpr float half_ink_rate = 0.042F;  // Turns of the palette per pixel that are about half inked.
constexpr float line_width = 0.5F;       // Pixels.

// How the rate at which the colours change becomes ink.
struct Inking {
  float boost;  // Of the rate, within about a pixel of the set.
  float onset;  // How much faster than in proportion the ink grows.
  float most;
  float least_distance;
};

// An estimate takes in a whole pixel's roughness, and its single sample shows any noise that is left. An analytic
// distance is short only on a filament itself, but there has no bound. The two sets must give a picture the
// same tone, so change them together.
constexpr Inking estimated_inking{0.03F, 0.3F, 0.94F, 0};
constexpr Inking analytic_inking{0.26F, 0, 0.92F, 7e-4F};

bool has_flat_source(const ColorSettings& settings) {
  return settings.source == ColorSource::bands || settings.source == ColorSource::plain;
}

}  // namespace

Relief::Relief(const ColorSettings& settings, double height)
    : slope_distance_(static_cast<float>(settings.steepness * height / 100)) {
  const bool flat = has_flat_source(settings);
  const double strength = settings.light.value_or(flat && !settings.boundary ? 0 : usual_light);
  const double angle = settings.light_angle * std::numbers::pi / 180;
  light_x_ = static_cast<float>(strength * std::cos(angle));
  light_y_ = static_cast<float>(strength * std::sin(angle));
  ink_ = static_cast<float>(settings.ink.value_or(settings.source == ColorSource::smooth ? 1 : 0));
  // A view that is all boundary keeps some of its colours, if it has any.
  line_ink_ = !settings.boundary ? 0 : settings.source == ColorSource::plain ? 1 : 0.65F;
}

HADAL_ALSO_AVX2 void Relief::measure(const ColorSamples& samples, std::span<const float> turns_per_count,
                                     std::span<float> light, std::span<float> ink) const {
  const Relief self = *this;  // A copy, which the compiler knows that the loop does not change.
  const Inking inking = samples.estimated ? estimated_inking : analytic_inking;
  const float sensitivity = ink_ * static_cast<float>(1 / samples.log_degree) / half_ink_rate;
  const float crevice = crevice_ink * std::min(ink_, 1.0F) * unresolved;
  for (std::size_t i = 0; i < samples.distance_x.size(); ++i) {
    const float x = within(samples.distance_x[i], far);
    const float y = within(samples.distance_y[i], far);
    const float square = x * x + y * y + 1e-32F;
    const float distance = std::sqrt(square);
    const float sine = self.slope_distance_ / std::sqrt(square + self.slope_distance_ * self.slope_distance_);
    const float nearness = 1 / (distance + unresolved);
    light[i] = (x * self.light_x_ + y * self.light_y_) * nearness * sine;

    const float rate =
        sensitivity * std::abs(turns_per_count[i]) * (1 + inking.boost * nearness) / (distance + inking.least_distance);
    const float noise = size_at_most(rate * (1 + inking.onset * rate), far);
    const float line = self.line_ink_ * (1 - at_most(distance / line_width, 1));
    ink[i] = 1 - (1 - inking.most * noise / (1 + noise)) * (1 - crevice * nearness) * (1 - line);
  }
}

}  // namespace hadal::detail
