#include "cli/color_options.hpp"

#include <algorithm>

#include "engine/scene/palettes.hpp"
#include "engine/scene/values.hpp"

namespace hadal {
namespace {

constexpr const char* palette_flag = "--palette";

void read_palette_flag(const std::string& text, SceneArguments& scene) {
  const Setting setting{"color.palette", text, palette_flag};
  const std::vector<std::string_view> names = palette_names();
  const bool is_list = text.starts_with('[') && text.ends_with(']');
  if (is_list || text.starts_with('#') || std::find(names.begin(), names.end(), word_of(setting)) != names.end()) {
    return scene.overrides.push_back(setting);
  }
  scene.palette = text;
}

Option boundary_option(const char* flag, const char* help, const char* value, Settings& overrides) {
  return {flag, "", help, [flag, value, &overrides](const std::string& /*text*/) {
            overrides.push_back({"color.boundary", value, flag});
          }};
}

}  // namespace

Options color_options(SceneArguments& scene) {
  Settings& overrides = scene.overrides;
  const auto flag = [&](const char* name, const char* key, const char* type, const char* help) {
    return setting_option(name, key, type, help, overrides);
  };
  return {
      {palette_flag, "NAME|FILE", "A palette file, or one of " + listed_palettes(),
       [&scene](const std::string& text) { read_palette_flag(text, scene); }},
      flag("--source", "color.source", "NAME", "What the colour follows: smooth, bands, distance or plain"),
      flag("--transfer", "color.transfer", "NAME", "From source to palette: adaptive, linear, root or log"),
      flag("--degree", "color.degree", "N", "Degree of the root"),
      flag("--shift", "color.shift", "X", "Added to the source before the transfer"),
      flag("--density", "color.density", "X|auto", "Turns of the palette for each unit of the transfer"),
      flag("--offset", "color.offset", "TURNS", "Moves the palette along"),
      flag("--wrap", "color.wrap", "NAME", "Beyond the palette's ends: cyclic or clamped"),
      flag("--interpolation", "color.interpolation", "NAME", "Between colours: oklab, srgb, cosine, hsv or none"),
      flag("--interior", "color.interior", "#RRGGBB", "Colour of the inside"),
      flag("--light", "color.light", "X|auto", "Strength of the lighting, 0 to 1"),
      flag("--light-angle", "color.light_angle", "DEGREES", "Where the light is, anticlockwise from the right"),
      flag("--steepness", "color.steepness", "X", "Steepness of the lit relief"),
      flag("--ink", "color.ink", "X|auto", "How readily detail too fine to show is darkened; 0 is never"),
      boundary_option("--boundary", "Outline and light the set by the analytic distance", "true", overrides),
      boundary_option("--no-boundary", "Leave out the scene's outline", "false", overrides),
  };
}

}  // namespace hadal
