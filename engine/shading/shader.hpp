#pragma once

#include <cstdint>
#include <span>

#include "engine/shading/palette.hpp"
#include "engine/shading/relief.hpp"
#include "engine/shading/transfer.hpp"

namespace hadal::detail {

// A sample's place in the palette, with its light and ink. A video keeps these to move the palette along cheaply.
struct PalettePoint {
  float position;      // In turns; not a number for the inside.
  std::int16_t light;  // From full shadow at -32767 to full light at 32767.
  std::int16_t ink;    // From none at 0 to nothing else at 32767.
};

// Colours the samples of one view. A sample's colour depends on that sample alone, and any threads may share a shader.
// Each output is as long as its input.
class Shader {
 public:
  // `height` is that of the view, in the same pixels as the distances.
  Shader(const ColorSettings& settings, const ColorFit& fit, double height, std::optional<DiveCurve> dive = {});

  void locate(const ColorSamples& samples, std::span<PalettePoint> points) const;
  // `offset` is in turns, and adds to that of the settings.
  void look_up(std::span<const PalettePoint> points, double offset, std::span<Rgb> colors) const;

  // Both steps at once.
  void shade(const ColorSamples& samples, std::span<Rgb> colors) const;

  [[nodiscard]] const Palette& palette() const { return palette_; }

 private:
  void look_up_chunk(std::span<const PalettePoint> points, float offset, std::span<Rgb> colors) const;

  Transfer transfer_;
  Relief relief_;
  Palette palette_;
  Rgb interior_;
  bool cyclic_;
};

}  // namespace hadal::detail
