#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "engine/color/srgb.hpp"

namespace hadal {

// A cycle of colours.
class Palette {
 public:
  // The stops are evenly spaced, and the last leads back to the first.
  explicit Palette(std::span<const Oklch> stops);

  // The position is in turns of the cycle, from 0 to a million.
  [[nodiscard]] Rgb operator()(float position) const {
    return table_[static_cast<std::uint32_t>(position * entries) % entries];
  }

 private:
  static constexpr std::uint32_t entries = 2048;
  std::vector<Rgb> table_;
};

// From the dark of deep water through turquoise and foam to amber and plum. A second light, of lilac and ice, then
// rims the cores of a view, which would otherwise sink into the black of the inside.
Palette default_palette();

}  // namespace hadal
