#include "engine/color/palette.hpp"

#include <array>

namespace hadal {

Palette::Palette(std::span<const Oklch> stops) : table_(entries) {
  for (std::size_t i = 0; i < entries; ++i) {
    const std::size_t stop = i * stops.size() / entries;
    const double share = static_cast<double>(i * stops.size() % entries) / entries;
    table_[i] = mix_in_oklab(stops[stop], stops[(stop + 1) % stops.size()], share);
  }
}

Palette default_palette() {
  constexpr auto stops = std::to_array<Oklch>({
      {0.17, 0.060, 270},
      {0.28, 0.095, 259},
      {0.44, 0.115, 245},
      {0.60, 0.110, 220},
      {0.77, 0.110, 192},
      {0.94, 0.045, 115},
      {0.88, 0.130, 88},
      {0.76, 0.165, 62},
      {0.63, 0.190, 34},
      {0.49, 0.180, 8},
      {0.39, 0.150, 335},
      {0.55, 0.170, 308},
      {0.76, 0.110, 290},
      {0.95, 0.025, 240},
      {0.68, 0.120, 250},
      {0.38, 0.130, 268},
  });
  return Palette(stops);
}

}  // namespace hadal
