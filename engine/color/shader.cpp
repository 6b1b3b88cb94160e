#include "engine/color/shader.hpp"

#include <array>
#include <cmath>
#include <limits>

#include "engine/color/mixing.hpp"

namespace hadal {
namespace {

constexpr std::size_t chunk = 256;  // Samples whose working values stay in the nearest cache.
constexpr float full = 32767;
constexpr float inside = std::numeric_limits<float>::infinity();

constexpr float dark_shading = 1;       // The most that a slope gains or loses of its light, in a dark channel
constexpr float bright_shading = 0.5F;  // and in a full one.
constexpr Rgb ink_color{0.002F, 0.003F, 0.012F};

template <class Value>
std::span<Value> chunk_at(std::span<Value> values, std::size_t start) {
  return values.empty() ? values : values.subspan(start, std::min(chunk, values.size() - start));
}

ColorSamples chunk_at(const ColorSamples& all, std::size_t start) {
  return {chunk_at(all.smooth, start), chunk_at(all.whole, start), chunk_at(all.distance_x, start),
          chunk_at(all.distance_y, start), all.estimated};
}

PlacedSamples chunk_at(const PlacedSamples& all, std::size_t start) {
  return {chunk_at(all.turns, start), chunk_at(all.turns_per_count, start), chunk_at(all.distance_x, start),
          chunk_at(all.distance_y, start)};
}

bool is_estimated(const ColorSamples& samples) { return samples.estimated; }
bool is_estimated(const PlacedSamples& /*samples*/) { return false; }

// Less the nearest whole number, without a call. Beyond 2^51 no fraction is left, and the result is some whole number.
double reduced(double turns) { return turns - ((turns + 0x1.8p52) - 0x1.8p52); }

// Bright channels change less, so that highlights do not clip and shadows deepen in colour instead of greying.
float lit(float channel, float light) {
  return channel * (1 + light * (dark_shading + (bright_shading - dark_shading) * channel));
}

}  // namespace

Shader::Shader(const ColorSettings& settings, const ColorFit& fit, double height)
    : transfer_(settings, fit, height),
      relief_(settings, height),
      palette_(settings),
      interior_(light_of(settings.interior)),
      cyclic_(settings.wrap == ColorWrap::cyclic) {}

template <class Samples>
void Shader::look_at(const Samples& samples, std::span<Look> looks) const {
  std::array<double, chunk> turns;
  std::array<float, chunk> turns_per_count;
  std::array<float, chunk> light{};
  std::array<float, chunk> ink{};
  for (std::size_t start = 0; start < looks.size(); start += chunk) {
    const Samples some = chunk_at(samples, start);
    transfer_.place(some, turns, turns_per_count);
    relief_.measure({some.distance_x, some.distance_y, turns_per_count, is_estimated(some)}, light, ink);
    const std::span<Look> out = chunk_at(looks, start);
    for (std::size_t i = 0; i < out.size(); ++i) {
      const auto position = static_cast<float>(cyclic_ ? reduced(turns[i]) : std::clamp(turns[i], -1e9, 1e9));
      out[i] = {turns[i] < inside ? position : inside, static_cast<std::int16_t>(light[i] * full),
                static_cast<std::int16_t>(ink[i] * full)};
    }
  }
}

void Shader::look(const ColorSamples& samples, std::span<Look> looks) const { look_at(samples, looks); }
void Shader::look(const PlacedSamples& samples, std::span<Look> looks) const { look_at(samples, looks); }

void Shader::paint(std::span<const Look> looks, double offset, std::span<Rgb> colors) const {
  const auto moved = static_cast<float>(cyclic_ ? reduced(offset) : offset);
  for (std::size_t i = 0; i < looks.size(); ++i) {
    const Look look = looks[i];
    float position = look.position + moved;
    if (cyclic_ && position < 0) position += 1;
    const Rgb base = palette_(std::max(0.0F, std::min(1.0F, position)));
    const float light = look.light * (1 / full);
    const float ink = look.ink * (1 / full);
    const Rgb color = Rgb{lit(base.r, light), lit(base.g, light), lit(base.b, light)} * (1 - ink) + ink_color * ink;
    colors[i] = look.position == inside ? interior_ : color;
  }
}

void Shader::shade(const ColorSamples& samples, std::span<Rgb> colors) const {
  std::array<Look, chunk> looks;
  for (std::size_t start = 0; start < colors.size(); start += chunk) {
    const std::span<Rgb> out = chunk_at(colors, start);
    const std::span<Look> some(looks.data(), out.size());
    look(chunk_at(samples, start), some);
    paint(some, 0, out);
  }
}

}  // namespace hadal
