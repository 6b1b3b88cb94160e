#include "engine/shading/palette.hpp"

#include <cmath>

#include "engine/scene/palettes.hpp"
#include "engine/shading/mixing.hpp"

namespace hadal::detail {
namespace {

struct Knot {
  double position;
  SrgbBytes color;
};

// Into how many parts stops without positions divide the turn.
std::size_t even_parts(const ColorSettings& settings, std::size_t stops) {
  const bool last_is_end = settings.wrap == ColorWrap::clamped && settings.interpolation != ColorInterpolation::none;
  return last_is_end && stops > 1 ? stops - 1 : stops;
}

// The stops, with one more before 0 and one after 1.
std::vector<Knot> knots_of(const std::vector<ColorStop>& stops, std::size_t parts, ColorWrap wrap) {
  std::vector<Knot> knots;
  knots.reserve(stops.size() + 2);
  for (std::size_t i = 0; i < stops.size(); ++i) {
    knots.push_back({stops[i].position.value_or(static_cast<double>(i) / static_cast<double>(parts)), stops[i].color});
  }
  const Knot first = knots.front();
  const Knot last = knots.back();
  const bool cyclic = wrap == ColorWrap::cyclic;
  knots.insert(knots.begin(), cyclic ? Knot{last.position - 1, last.color} : Knot{-1, first.color});
  knots.push_back(cyclic ? Knot{first.position + 1, first.color} : Knot{2, last.color});
  return knots;
}

}  // namespace

Palette::Palette(const ColorSettings& settings) {
  const std::vector<ColorStop> stops = palette_stops(settings);
  const std::size_t parts = even_parts(settings, stops.size());
  const std::vector<Knot> knots = knots_of(stops, parts, settings.wrap);
  // Evenly spaced stops fall on the edges of cells, and so do positions of up to four decimals.
  const std::size_t count = stops.front().position ? 10'000 : parts * (1024 / parts + 1);
  const double width = 1 / static_cast<double>(count);
  cells_per_turn_ = static_cast<float>(count);

  cells_.reserve(count + 1);
  const auto start = [&] { return static_cast<double>(cells_.size()) * width; };
  for (std::size_t i = 1; i < knots.size(); ++i) {
    const Knot& from = knots[i - 1];
    const Knot& to = knots[i];
    const ColorMix mix(from.color, to.color, settings.interpolation);
    const auto mixed_at = [&](double position) {
      return to_lanes(mix(std::clamp((position - from.position) / (to.position - from.position), 0.0, 1.0)));
    };
    while (cells_.size() < count && start() + width / 2 < to.position) {
      const RgbLanes color = mixed_at(start());
      cells_.push_back({color, mixed_at(start() + width) - color});
    }
  }
  cells_.push_back(
      {settings.wrap == ColorWrap::cyclic ? cells_.front().start : to_lanes(light_of(stops.back().color)), RgbLanes{}});
}

float Palette::steepness() const {
  constexpr float least_jump = 1e-3F;  // Of light. Less is a rounding.
  constexpr float darkest = 3e-3F;     // Below this light sRGB is a straight line, whereas the root grows ever steeper.
  float steepest = 0;
  for (std::size_t i = 0; i + 1 < cells_.size(); ++i) {
    const RgbLanes start = cells_[i].start;
    const RgbLanes end = start + cells_[i].change;
    for (int channel = 0; channel < 3; ++channel) {
      if (std::abs(end[channel] - cells_[i + 1].start[channel]) > least_jump) return HUGE_VALF;
      steepest = std::max(steepest, std::abs(std::sqrt(end[channel] + darkest) - std::sqrt(start[channel] + darkest)));
    }
  }
  return steepest * cells_per_turn_;
}

std::vector<SrgbBytes> palette_swatches(const ColorSettings& settings, int count, float share) {
  const Palette palette(settings);
  const auto byte = [](float light) { return static_cast<std::uint8_t>(std::lround(255 * light_to_srgb(light))); };
  std::vector<SrgbBytes> swatches;
  for (int i = 0; i < count; ++i) {
    const float position = (static_cast<float>(i) + share) / static_cast<float>(count);
    const Rgb color = to_rgb(palette.color_at(palette.place_of(position)));
    swatches.push_back({byte(color.r), byte(color.g), byte(color.b)});
  }
  return swatches;
}

}  // namespace hadal::detail
