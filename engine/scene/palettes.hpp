#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include "engine/scene/color_settings.hpp"

namespace hadal::detail {

constexpr std::size_t max_color_stops = 4096;  // Four times Kalles Fraktaler's table, the largest that is imported.

// The default is the first.
std::vector<std::string_view> palette_names();

// The settings' own stops, or those of the palette that they name. There is at least one.
std::vector<ColorStop> palette_stops(const ColorSettings& settings);

// Nothing unless the text is "#rrggbb".
std::optional<SrgbBytes> parse_hex_color(std::string_view text);
std::string hex_color(SrgbBytes color);

}  // namespace hadal::detail
