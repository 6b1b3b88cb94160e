#pragma once

#include <vector>

#include "engine/scene/color_settings.hpp"
#include "engine/shading/srgb.hpp"

namespace hadal::detail {

// An Rgb and a spare lane, in one SIMD register.
using RgbLanes = float __attribute__((vector_size(4 * sizeof(float))));

inline RgbLanes to_lanes(Rgb color) { return RgbLanes{color.r, color.g, color.b, 0}; }
inline Rgb to_rgb(RgbLanes lanes) { return {lanes[0], lanes[1], lanes[2]}; }

// The settings' gradient as a table. A look-up has two steps, so that the first can run in a vectorised loop.
class Palette {
 public:
  struct Place {
    std::int32_t cell;
    float share;
  };

  explicit Palette(const ColorSettings& settings);

  // The position is from 0 to 1.
  [[nodiscard]] Place place_of(float position) const {
    // The nudge keeps a position that was rounded down from falling short of a sharp edge.
    const auto cell = static_cast<std::int32_t>((position + 1e-6F) * cells_per_turn_);
    return {cell, position * cells_per_turn_ - static_cast<float>(cell)};
  }

  [[nodiscard]] RgbLanes color_at(Place place) const {
    const Cell& cell = cells_[static_cast<std::uint32_t>(place.cell)];
    return cell.start + cell.change * place.share;
  }

  // The most that the root of a channel's light changes for each turn. It is infinite if the colour jumps anywhere.
  [[nodiscard]] float steepness() const;

 private:
  struct Cell {
    RgbLanes start;
    RgbLanes change;
  };

  std::vector<Cell> cells_;  // With one more, for position 1.
  float cells_per_turn_;
};

// `count` colours from equal parts of the settings' gradient, each taken at this share of its part.
std::vector<SrgbBytes> palette_swatches(const ColorSettings& settings, int count, float share = 0.5F);

}  // namespace hadal::detail
