#pragma once

#include <cstdint>
#include <span>

#include "engine/shading/palette.hpp"
#include "engine/shading/relief.hpp"
#include "engine/shading/transfer.hpp"

namespace hadal::detail {

// All that is needed to paint a sample again with the palette moved along.
struct Look {
  float position;      // In turns; not a number for the inside.
  std::int16_t light;  // From full shadow at -32767 to full light at 32767.
  std::int16_t ink;    // From none at 0 to nothing else at 32767.
};

// Colours the samples of one view. A sample's colour depends on that sample alone, and any threads may share a shader.
// Each output is as long as its input.
class Shader {
 public:
  // The view is `height` of the distances' pixels high.
  Shader(const ColorSettings& settings, const ColorFit& fit, double height);

  void look(const ColorSamples& samples, std::span<Look> looks) const;
  // Skips the transfer. The density (1 if automatic), the offset and the wrap still apply.
  void look(const PlacedSamples& samples, std::span<Look> looks) const;
  // `offset` is in turns, and adds to that of the settings.
  void paint(std::span<const Look> looks, double offset, std::span<Rgb> colors) const;

  // Both steps at once.
  void shade(const ColorSamples& samples, std::span<Rgb> colors) const;

 private:
  template <class Samples>
  void look_at(const Samples& samples, std::span<Look> looks) const;

  void paint_chunk(std::span<const Look> looks, float offset, std::span<Rgb> colors) const;

  Transfer transfer_;
  Relief relief_;
  Palette palette_;
  Rgb interior_;
  bool cyclic_;
};

}  // namespace hadal::detail
