#include "cli/common/color_options.hpp"

#include <algorithm>

#include "engine/scene/palettes.hpp"
#include "engine/scene/values.hpp"

namespace hadal::detail {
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

}  // namespace

Options color_options(SceneArguments& scene) {
  Settings& overrides = scene.overrides;
  const auto flag = [&](const char* name, const char* key, const char* type, const char* help) {
    return setting_option(name, key, type, help, overrides);
  };
  return {
      with_words({palette_flag, "NAME|FILE", "A palette file, or a name",
                  [&scene](const std::string& text) { read_palette_flag(text, scene); }},
                 palette_names()),
      with_words(flag("--source", "color.source", "NAME", "What the colour follows"), source_names),
      with_words(flag("--transfer", "color.transfer", "NAME", "From source to palette"), transfer_names),
      flag("--degree", "color.degree", "N", "Degree of the root"),
      flag("--shift", "color.shift", "X", "Added to the source before the transfer"),
      flag("--density", "color.density", "X|auto", "Turns of the palette for each unit of the transfer"),
      flag("--offset", "color.offset", "TURNS", "Moves the palette along"),
      with_words(flag("--wrap", "color.wrap", "NAME", "Beyond the palette's ends"), wrap_names),
      with_words(flag("--interpolation", "color.interpolation", "NAME", "Between colours"), interpolation_names),
      flag("--interior", "color.interior", "#RRGGBB", "Colour of the inside"),
      flag("--light", "color.light", "X|auto", "Strength of the lighting, 0 to 1"),
      flag("--light-angle", "color.light_angle", "DEGREES", "Where the light is, anticlockwise from the right"),
      flag("--steepness", "color.steepness", "X", "Steepness of the lit relief"),
      flag("--ink", "color.ink", "X|auto", "How readily detail too fine to show is darkened; 0 is never"),
      setting_switch("--boundary", "color.boundary", true, "Outline and light the set by the analytic distance",
                     overrides),
      setting_switch("--no-boundary", "color.boundary", false, "Leave out the scene's outline", overrides),
  };
}

}  // namespace hadal::detail
