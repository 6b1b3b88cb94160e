#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "engine/scene/keys.hpp"
#include "engine/scene/palettes.hpp"
#include "engine/text/text.hpp"

namespace hadal::detail {
namespace {

constexpr Range any_number{"-1e18", "1e18"};
constexpr Range degree_range{"1", "100"};
constexpr Range share_range{"0", "1"};
constexpr Range steepness_range{"0", "1e6"};
constexpr Range ink_range{"0", "100"};

template <const Range& range, auto member>
constexpr Key number_or_auto_key(std::string_view name, unsigned affects) {
  return {name,
          [](const Setting& setting, PartialScene& partial) {
            (partial.scene.color.*member).reset();
            if (word_of(setting) != "auto") partial.scene.color.*member = read_double(setting, range);
          },
          [](const Scene& scene) {
            const std::optional<double>& number = scene.color.*member;
            return number ? toml_value(*number) : toml_word("auto");
          },
          affects};
}

SrgbBytes read_color(const Setting& setting) {
  const std::optional<SrgbBytes> color = parse_hex_color(setting.value);
  if (!color) refuse(setting, "a colour such as \"#ff8800\"");
  return *color;
}

// "#rrggbb", or "#rrggbb 0.25".
ColorStop read_stop(std::string_view item, const std::string& origin) {
  const std::size_t space = std::min(item.find(' '), item.size());
  ColorStop stop{read_color({"each of the palette's items", std::string(item.substr(0, space)), origin}), {}};
  if (space < item.size()) {
    stop.position = read_double({"a colour's position", std::string(trim(item.substr(space))), origin}, share_range);
  }
  return stop;
}

std::vector<ColorStop> read_stops(const Setting& setting) {
  const bool too_long = std::count(setting.value.begin(), setting.value.end(), ',') > std::ptrdiff_t{max_color_stops};
  const std::vector<std::string_view> items = too_long ? std::vector<std::string_view>{} : read_items(setting);
  if (items.empty() || items.size() > max_color_stops) {
    refuse(setting, fmt::format("a list of 1 to {} colours", max_color_stops));
  }
  std::vector<ColorStop> stops;
  for (const std::string_view item : items) {
    const ColorStop stop = read_stop(item, setting.origin);
    if (!stops.empty() &&
        (stop.position.has_value() != stops.back().position.has_value() || stop.position < stops.back().position)) {
      refuse({setting.key, std::string(item), setting.origin}, "colours with rising positions, or all without one");
    }
    stops.push_back(stop);
  }
  return stops;
}

void read_palette(const Setting& setting, PartialScene& partial) {
  ColorSettings& color = partial.scene.color;
  const bool is_list = setting.value.starts_with('[') || setting.value.starts_with('#');
  const std::vector<std::string_view> names = palette_names();
  color.palette = is_list ? "" : names[read_name(setting, names)];
  color.stops = is_list ? read_stops(setting) : std::vector<ColorStop>{};
}

std::string write_palette(const Scene& scene) {
  const ColorSettings& color = scene.color;
  if (color.stops.empty()) return color.palette.empty() ? "" : toml_word(color.palette);
  const std::size_t per_line = color.stops.front().position ? 4 : 8;
  std::string text = "[";
  for (std::size_t i = 0; i < color.stops.size(); ++i) {
    const ColorStop& stop = color.stops[i];
    text += i % per_line == 0 ? "\n  " : " ";
    text += toml_word(hex_color(stop.color) + (stop.position ? ' ' + toml_value(*stop.position) : "")) + ',';
  }
  return text + "\n]";
}

constexpr auto color_table = std::to_array<Key>({
    choice_key<source_names, &Scene::color, &ColorSettings::source>("color.source", affects_output_only),
    choice_key<transfer_names, &Scene::color, &ColorSettings::transfer>("color.transfer", affects_output_only),
    number_key<degree_range, &Scene::color, &ColorSettings::degree>("color.degree", affects_output_only),
    number_key<any_number, &Scene::color, &ColorSettings::shift>("color.shift", affects_output_only),
    number_or_auto_key<any_number, &ColorSettings::density>("color.density", affects_output_only),
    number_key<any_number, &Scene::color, &ColorSettings::offset>("color.offset", affects_output_only),
    choice_key<wrap_names, &Scene::color, &ColorSettings::wrap>("color.wrap", affects_output_only),
    {"color.palette", read_palette, write_palette, affects_output_only},
    choice_key<interpolation_names, &Scene::color, &ColorSettings::interpolation>("color.interpolation",
                                                                                  affects_output_only),
    {"color.interior", [](auto& s, auto& d) { d.scene.color.interior = read_color(s); },
     [](auto& scene) { return toml_word(hex_color(scene.color.interior)); }, affects_output_only},
    number_or_auto_key<share_range, &ColorSettings::light>("color.light", affects_output_only),
    number_key<rotation_range, &Scene::color, &ColorSettings::light_angle>("color.light_angle", affects_output_only),
    number_key<steepness_range, &Scene::color, &ColorSettings::steepness>("color.steepness", affects_output_only),
    number_or_auto_key<ink_range, &ColorSettings::ink>("color.ink", affects_output_only),
    bool_key<&Scene::color, &ColorSettings::boundary>("color.boundary", affects_output_only),
});

}  // namespace

std::span<const Key> color_keys() { return color_table; }

}  // namespace hadal::detail
