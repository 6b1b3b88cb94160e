#pragma once

#include <vector>

#include "engine/color/srgb.hpp"
#include "engine/scene/color_settings.hpp"

namespace hadal {

// The settings' gradient as a table.
class Palette {
 public:
  explicit Palette(const ColorSettings& settings);

  // The position is from 0 to 1.
  [[nodiscard]] Rgb operator()(float position) const {
    const float place = position * cells_per_turn_;
    // The nudge keeps a position that was rounded down from falling short of a sharp edge.
    const auto index = static_cast<std::int32_t>(place + nudge_);
    const Cell& cell = cells_[static_cast<std::size_t>(index)];
    return cell.start + cell.change * (place - static_cast<float>(index));
  }

 private:
  struct Cell {
    Rgb start;
    Rgb change;
  };

  std::vector<Cell> cells_;  // With one more, for position 1.
  float cells_per_turn_;
  float nudge_;
};

// `count` colours from the middles of equal parts of the settings' gradient, to show it to a user.
std::vector<SrgbBytes> palette_swatches(const ColorSettings& settings, int count);

}  // namespace hadal
