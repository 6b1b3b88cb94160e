#include "engine/shading/shader.hpp"

#include <array>
#include <cmath>

#include "engine/shading/mixing.hpp"
#include "engine/shading/vector_loops.hpp"

namespace hadal::detail {
namespace {

constexpr std::size_t chunk = 256;  // Samples whose working values stay in the nearest cache.
constexpr float full = 32767;
constexpr RgbLanes ink_color{0.002F, 0.003F, 0.012F, 0};  // A blue that is nearly black, chosen by eye.

template <class Value>
std::span<Value> chunk_at(std::span<Value> values, std::size_t start) {
  return values.empty() ? values : values.subspan(start, std::min(chunk, values.size() - start));
}

ColorSamples chunk_at(const ColorSamples& all, std::size_t start) {
  return {chunk_at(all.smooth, start),
          chunk_at(all.whole, start),
          chunk_at(all.distance_x, start),
          chunk_at(all.distance_y, start),
          all.estimated,
          all.log_degree};
}

// The nearest whole number, without a call. Beyond 2^51, where no fraction is left, it may be a few off.
double whole_turns(double turns) { return (turns + 0x1.8p52) - 0x1.8p52; }

// `wraps` is 1 for a cyclic palette and 0 for a clamped one.
float position_of(double turns, double wraps) {
  const auto position = static_cast<float>(turns - wraps * whole_turns(turns));
  return within(position, 1e9F) + static_cast<float>(turns * 0);  // The last term makes infinity not a number.
}

// What light and ink make of each channel c of a colour: constant + c * (linear + c * quadratic). It stays within 0
// to 1. Bright channels change less, so that shadows deepen in colour instead of greying, and highlights do not clip.
struct Tone {
  float constant;
  float linear;
  float quadratic;
};

Tone tone_of(float light, float ink) {
  const float lit = positive_part(light);
  const float kept = (1 - (lit - light)) * (1 - ink);
  const float sheen = (lit * lit * lit) * (lit * lit * lit);
  const float gain = lit * (2 - lit) * (1 - sheen);
  return {sheen * kept, (1 + gain - sheen) * kept * kept, (1 - kept - gain * kept) * kept};
}

}  // namespace

Shader::Shader(const ColorSettings& settings, const ColorFit& fit, double height, std::optional<DiveCurve> dive)
    : transfer_(settings, fit, height, std::move(dive)),
      relief_(settings, height),
      palette_(settings),
      interior_(light_of(settings.interior)),
      cyclic_(settings.wrap == ColorWrap::cyclic) {}

void Shader::locate(const ColorSamples& samples, std::span<PalettePoint> points) const {
  const double wraps = cyclic_ ? 1 : 0;
  std::array<double, chunk> turns;
  std::array<float, chunk> turns_per_count;
  std::array<float, chunk> light{};
  std::array<float, chunk> ink{};
  for (std::size_t start = 0; start < points.size(); start += chunk) {
    const ColorSamples some = chunk_at(samples, start);
    transfer_.place(some, turns, turns_per_count);
    relief_.measure(some, turns_per_count, light, ink);
    const std::span<PalettePoint> out = chunk_at(points, start);
    for (std::size_t i = 0; i < out.size(); ++i) {
      out[i] = {position_of(turns[i], wraps), static_cast<std::int16_t>(light[i] * full),
                static_cast<std::int16_t>(ink[i] * full)};
    }
  }
}

// The arithmetic is vectorised across samples, and the look-up across channels.
HADAL_ALSO_AVX2 void Shader::look_up_chunk(std::span<const PalettePoint> points, float offset,
                                           std::span<Rgb> colors) const {
  const float wraps = cyclic_ ? 1 : 0;
  std::array<std::int32_t, chunk> cell;
  std::array<float, chunk> share;
  std::array<float, chunk> constant;
  std::array<float, chunk> linear;
  std::array<float, chunk> quadratic;
  std::array<float, chunk> ink;
  for (std::size_t i = 0; i < points.size(); ++i) {
    // A cyclic position and its offset are each within half a turn of zero.
    const float moved = points[i].position + offset;
    const float wrapped = moved + wraps * (0.5F - std::copysign(0.5F, moved));
    const Palette::Place place = palette_.place_of(size_at_most(positive_part(wrapped), 1));
    cell[i] = place.cell;
    share[i] = place.share;
    ink[i] = static_cast<float>(points[i].ink) * (1 / full);
    const Tone tone = tone_of(static_cast<float>(points[i].light) * (1 / full), ink[i]);
    constant[i] = tone.constant;
    linear[i] = tone.linear;
    quadratic[i] = tone.quadratic;
  }
  for (std::size_t i = 0; i < points.size(); ++i) {
    const RgbLanes base = palette_.color_at({cell[i], share[i]});
    const RgbLanes color = constant[i] + base * (linear[i] + base * quadratic[i]) + ink_color * ink[i];
    colors[i] = std::isnan(points[i].position) ? interior_ : to_rgb(color);
  }
}

void Shader::look_up(std::span<const PalettePoint> points, double offset, std::span<Rgb> colors) const {
  const float moved = position_of(offset, cyclic_ ? 1 : 0);
  for (std::size_t start = 0; start < points.size(); start += chunk) {
    look_up_chunk(chunk_at(points, start), moved, chunk_at(colors, start));
  }
}

void Shader::shade(const ColorSamples& samples, std::span<Rgb> colors) const {
  std::array<PalettePoint, chunk> points;
  for (std::size_t start = 0; start < colors.size(); start += chunk) {
    const std::span<Rgb> out = chunk_at(colors, start);
    const std::span<PalettePoint> some(points.data(), out.size());
    locate(chunk_at(samples, start), some);
    look_up_chunk(some, 0, out);
  }
}

}  // namespace hadal::detail
