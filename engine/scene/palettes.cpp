#include "engine/scene/palettes.hpp"

#include <fmt/core.h>

#include <charconv>

namespace hadal::detail {
namespace {

constexpr std::size_t hex_length = 7;

struct NamedPalette {
  std::string_view name;
  std::string_view colors;  // Evenly spaced, with a space between each two.
};

// The adaptive transfer gives a view's open spaces the first third of a turn and its filaments the rest. So each
// palette starts calm, and has a second peak of light late in the turn, where the cores would sink into the inside.
constexpr auto palettes = std::to_array<NamedPalette>({
    // Deep water, turquoise, foam, amber and plum. A second light, of lilac and ice, rims the cores.
    {"abyss",
     "#060c29 #062656 #00578b #018fad #4ccac6 #eaefcd #fbd26b #fa9524 "
     "#e4502f #ad1b4d #711764 #8d4fbc #b0a5f2 #e0f1fe #5b9ddf #253a86"},
    // Coals, flame and ash.
    {"ember",
     "#1c080c #470f19 #85161b #c63807 #ee7b00 #fbc044 #fcf3c5 #e5c096 "
     "#ab7866 #624251 #37344e #5b6986 #98adc4 #f3e6d2 #da7134 #6b141f"},
    // Night, blue ice and snow, with a blush of dawn.
    {"glacier",
     "#081328 #102c4d #19507e #2880b0 #53b3d1 #9edee5 #f1fbfb #c7d0ec "
     "#9998cf #5e61a4 #31447d #826ea8 #dba6be #ffeade #73a6c4 #204569"},
    // Dark green, moss, sunlight and rust.
    {"kelp",
     "#001517 #01302d #0f5744 #3b834e #85ae47 #d7d45e #faf3c9 #e8c270 "
     "#cb823a #934829 #522c1f #236460 #4daa9f #c3f1dc #4f9f77 #084741"},
    // Indigo, magenta, coral and sand, then a lagoon.
    {"coral",
     "#150c2e #35175a #75217c #c43274 #f66d67 #ffb481 #fef0d4 #93e4ce "
     "#29bbbb #0f7b95 #154470 #5a66b9 #cd97d9 #ffe3e6 #d863a0 #512677"},
    // Black lacquer and gold, with lapis.
    {"gilt",
     "#100d09 #2e2116 #5f4022 #986a28 #cd9c34 #eed378 #fef9e2 #dcb96b "
     "#a16e32 #533520 #15224f #26499b #6595d1 #f2ebd1 #bd903b #4d351d"},
    // Polar night, green curtains and violet.
    {"aurora",
     "#0a0d23 #0c2842 #03545f #028f77 #2fd17e #bcfa99 #dbfce0 #52d0d6 "
     "#4687d8 #6737b7 #6d177e #c93196 #f590b8 #f6e4fa #8677ce #2f2f6a"},
    // Mother of pearl: pale, for paper.
    {"nacre",
     "#f8f5ee #d0ebec #a6d2e8 #94a6db #9476b7 #d689ae #fabea9 #fbeec9 "
     "#a6e1c0 #5db5b5 #42789c #9392c8 #e0bedc #fee9e2 #dabfa2 #eae0cb"},
    // Verdigris and beaten copper.
    {"copper",
     "#03171c #0a3438 #1b5e5e #3d9087 #7bc5b1 #dff1db #efca9f #df935e "
     "#bb6036 #843824 #4c221c #84492d #cc8f5c #f8e9d2 #5da098 #164b50"},
    // Blue against yellow, with strong steps of lightness, which all common kinds of colour blindness keep.
    {"beacon",
     "#030e27 #0b2959 #104b92 #2878c0 #5ea6de #a7d1ee #f8f6e7 #f2dc6b "
     "#e1ab23 #b97a13 #835010 #483013 #85795f #ddeaf5 #5897d6 #173f81"},
    // Greys.
    {"silver",
     "#0d0d0d #2b2b2b #505050 #777777 #a1a1a1 #cecece #f8f8f8 #cecece "
     "#9e9e9e #6f6f6f #424242 #717171 #b1b1b1 #f2f2f2 #989898 #424242"},
});

std::string_view colors_named(const ColorSettings& settings) {
  for (const NamedPalette& palette : palettes) {
    if (palette.name == settings.palette) return palette.colors;
  }
  return settings.source == ColorSource::plain ? "#ffffff" : palettes.front().colors;
}

}  // namespace

std::vector<std::string_view> palette_names() {
  std::vector<std::string_view> names;
  names.reserve(palettes.size());
  for (const NamedPalette& palette : palettes) names.push_back(palette.name);
  return names;
}

std::vector<ColorStop> palette_stops(const ColorSettings& settings) {
  if (!settings.stops.empty()) return settings.stops;
  const std::string_view colors = colors_named(settings);
  std::vector<ColorStop> stops;
  for (std::size_t i = 0; i < colors.size(); i += hex_length + 1) {
    stops.push_back({parse_hex_color(colors.substr(i, hex_length)).value_or(SrgbBytes{}), {}});
  }
  return stops;
}

std::optional<SrgbBytes> parse_hex_color(std::string_view text) {
  if (text.size() != hex_length || text.front() != '#') return {};
  SrgbBytes color{};
  const char* digits = text.data() + 1;
  for (std::uint8_t& channel : color) {
    if (std::from_chars(digits, digits + 2, channel, 16).ptr != digits + 2) return {};
    digits += 2;
  }
  return color;
}

std::string hex_color(SrgbBytes color) { return fmt::format("#{:02x}{:02x}{:02x}", color[0], color[1], color[2]); }

}  // namespace hadal::detail
