#include "cli/explorer/scene_json.hpp"

#include <algorithm>
#include <map>

#include "cli/explorer/embedded.hpp"
#include "engine/explore/gesture.hpp"
#include "engine/scene/palettes.hpp"
#include "engine/scene/toml.hpp"
#include "engine/scene/values.hpp"
#include "engine/scene_formats/scene_file.hpp"
#include "engine/shading/palette.hpp"

namespace hadal::detail {
namespace {

constexpr int swatch_colors = 16;

Settings settings_from(const Json& pairs, const char* origin) {
  Settings settings;
  for (const Json& pair : pairs) settings.push_back({pair.at(0), pair.at(1), origin});
  return settings;
}

Json pairs_of(const Settings& settings) {
  Json pairs = Json::array();
  for (const Setting& setting : settings) pairs.push_back(Json::array({setting.key, setting.value}));
  return pairs;
}

// The place is always given: its default depends on the image's size.
Settings without_defaults(Settings settings) {
  const Settings defaults = settings_of({});
  std::erase_if(settings, [&](const Setting& setting) {
    if (setting.key == "view.re" || setting.key == "view.im" || setting.key == "view.zoom") return false;
    return std::any_of(defaults.begin(), defaults.end(),
                       [&](const Setting& usual) { return usual.key == setting.key && usual.value == setting.value; });
  });
  return settings;
}

}  // namespace

Json describe(const Scene& scene) {
  std::map<std::string, std::string> values = values_of(scene);
  values.emplace("color.palette", palette_names().front());
  const Json settings = pairs_of(without_defaults(settings_of(scene)));
  return {{"settings", settings}, {"values", values}, {"depth", depth_text(scene.view)}};
}

Scene scene_of(const Json& request) {
  Scene scene = make_scene(settings_from(request.at("settings"), "the address"),
                           settings_from(request.value("changes", Json::array()), "the panel"));
  if (request.contains("gesture")) {
    const Json& gesture = request["gesture"];
    scene.view = moved_view(scene.view, {gesture.at("x"), gesture.at("y"), gesture.at("scale"), gesture.at("turn")});
  }
  return scene;
}

Json palettes() {
  Json all = Json::array();
  for (const std::string_view name : palette_names()) {
    ColorSettings settings;
    settings.palette = name;
    Json colors = Json::array();
    for (const SrgbBytes color : palette_swatches(settings, swatch_colors)) colors.push_back(hex_color(color));
    all.push_back({{"name", name}, {"colors", colors}});
  }
  return all;
}

Json gallery() {
  std::multimap<Decimal, Json> by_zoom;
  for (const auto& [name, text] : gallery_files()) {
    const Scene scene = make_scene(read_scene_bytes(text, name).settings);
    by_zoom.emplace(scene.view.zoom, Json{{"name", name.substr(0, name.rfind('.'))}, {"scene", describe(scene)}});
  }
  Json places = Json::array();
  for (const auto& [zoom, place] : by_zoom) places.push_back(place);
  return places;
}

Json open_file(const std::string& bytes, const std::string& name) {
  const SceneFile file = read_scene_bytes(bytes, name);
  const Scene scene = make_scene(file.settings);
  const auto is_color = [](const Setting& setting) { return table_of(setting.key) == "color"; };
  const auto colors = std::count_if(file.settings.begin(), file.settings.end(), is_color);
  const auto is_version = [](const Setting& setting) { return setting.key == "format"; };
  const auto versions = std::count_if(file.settings.begin(), file.settings.end(), is_version);
  const bool is_palette = colors > 0 && colors + versions == std::ssize(file.settings);
  const SceneFile meant = is_palette ? read_palette_bytes(bytes, name) : SceneFile{settings_of(scene), file.warnings};
  return {{"settings", pairs_of(meant.settings)}, {"isPalette", is_palette}, {"warnings", meant.warnings}};
}

}  // namespace hadal::detail
