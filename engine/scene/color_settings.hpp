#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace hadal::detail {

// What a sample's colour follows.
enum class ColorSource : std::uint8_t {
  smooth,    // The smooth count.
  bands,     // The whole count.
  distance,  // The view's height over the distance estimate, so that it grows toward the set as counts do.
  plain,     // Nothing: the outside has one colour.
};

enum class ColorTransfer : std::uint8_t { adaptive, linear, root, log };
enum class ColorWrap : std::uint8_t { cyclic, clamped };
enum class ColorInterpolation : std::uint8_t { oklab, srgb, hsv, none, cosine };

// In the order of those.
inline constexpr auto source_names = std::to_array<std::string_view>({"smooth", "bands", "distance", "plain"});
inline constexpr auto transfer_names = std::to_array<std::string_view>({"adaptive", "linear", "root", "log"});
inline constexpr auto wrap_names = std::to_array<std::string_view>({"cyclic", "clamped"});
inline constexpr auto interpolation_names = std::to_array<std::string_view>({"oklab", "srgb", "hsv", "none", "cosine"});

// Red, green and blue, as "#rrggbb" gives them.
using SrgbBytes = std::array<std::uint8_t, 3>;

struct ColorStop {
  SrgbBytes color{};
  std::optional<double> position;  // From 0 to 1, never falling. All stops have one, or none has.

  bool operator==(const ColorStop&) const = default;
};

// A sample's place in the palette, in turns, is offset + density * transfer(source + shift).
struct ColorSettings {
  ColorSource source = ColorSource::smooth;
  ColorTransfer transfer = ColorTransfer::adaptive;
  double degree = 2;  // Of the root.
  double shift = 0;
  std::optional<double> density;  // If empty, it is fitted to the view.
  double offset = 0;
  ColorWrap wrap = ColorWrap::cyclic;

  std::string palette;           // A name, or empty.
  std::vector<ColorStop> stops;  // In place of a name. With neither, the default palette.
  ColorInterpolation interpolation = ColorInterpolation::oklab;
  SrgbBytes interior{};

  std::optional<double> light;  // From 0 to 1. If empty, it depends on the source, as the ink does.
  double light_angle = 125;     // Toward the light, in degrees anticlockwise from the right.
  double steepness = 4;         // The relief's slope a hundredth of the view's height away from the set.
  std::optional<double> ink;
  bool boundary = false;  // Outline and light the set by the distance estimate.

  bool operator==(const ColorSettings&) const = default;
};

}  // namespace hadal::detail
