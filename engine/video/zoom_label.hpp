#pragma once

#include <array>
#include <string_view>
#include <vector>

#include "engine/video/lattice.hpp"
#include "engine/video/texel.hpp"

namespace hadal::detail {

// Writes a frame's zoom in its lower left corner, as in 1.25 x 10^100, in white with a dark rim. Every digit has the
// same width and begins at a whole pixel, so one that does not change keeps its very pixels.
class ZoomLabel {
 public:
  explicit ZoomLabel(const ImageSettings& size);

  // `zoom` is as short_zoom gives it. Draws the part of the label that lies in the panel. A picture that is too narrow
  // gets the power of ten alone.
  void draw(std::string_view zoom, const Panel& panel, const TexelRows& colors) const;

 private:
  // How much of each pixel the rim and the white cover, out of Texel::whole_weight, by rows.
  struct Glyph {
    int advance = 0;  // Pixels to the next one.
    std::vector<std::array<std::uint8_t, 2>> coverage;
  };
  using Font = std::array<Glyph, 13>;

  [[nodiscard]] Font font_of(double scale, double raised) const;

  double digit_height_;  // In pixels, as are these.
  int picture_width_;
  int padding_;  // About each glyph, for its rim.
  int rows_;     // Of each glyph.
  int left_;
  int top_;
  Font plain_;
  Font exponent_;
};

}  // namespace hadal::detail
