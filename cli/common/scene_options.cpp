#include "cli/common/scene_options.hpp"

#include <unistd.h>

#include <algorithm>
#include <filesystem>

#include "cli/common/outputs.hpp"
#include "engine/find/undo_stretch.hpp"
#include "engine/scene/palettes.hpp"
#include "engine/scene/values.hpp"
#include "engine/scene_formats/scene_file.hpp"
#include "engine/text/words.hpp"

namespace hadal::detail {
namespace {

void read_size(const std::string& typed, Settings& overrides) {
  const std::string text = word_of({"size", typed, "--size"});
  const std::size_t cross = text.find_first_of("x*");
  if (cross == std::string::npos) refuse({"size", typed, "--size"}, "WIDTHxHEIGHT, such as 1920x1080");
  overrides.push_back({"image.width", text.substr(0, cross), "--size"});
  overrides.push_back({"image.height", text.substr(cross + 1), "--size"});
}

void read_julia(const std::string& text, Settings& overrides) {
  const bool none = word_of({"julia", text, "--julia"}) == "none";
  const std::size_t comma = text.find(',');
  if (!none && std::ranges::count(text, ',') != 1)
    refuse({"julia", text, "--julia"}, "RE,IM, such as -0.8,0.156, or none");
  overrides.push_back({"formula.julia_re", text.substr(0, comma), "--julia"});
  overrides.push_back({"formula.julia_im", none ? text : text.substr(comma + 1), "--julia"});
}

// Whether --stretch is "auto", which no scene can hold. It then becomes a stretch of 1.
bool take_automatic_stretch(Settings& overrides) {
  const auto stretch = std::ranges::find(overrides, "view.stretch", &Setting::key);
  if (stretch == overrides.end() || word_of(*stretch) != "auto") return false;
  if (std::ranges::count(overrides, "view.stretch_angle", &Setting::key) > 0) {
    throw InputError("--stretch auto chooses the angle too; leave out --stretch-angle");
  }
  stretch->value = "1";
  return true;
}

bool exists(const std::string& path) { return access(path.c_str(), F_OK) == 0; }

// The file may be followed by #ENTRY.
SceneFile read_palette_argument(const std::string& text) {
  if (exists(text) || exists(text.substr(0, text.rfind('#')))) return read_palette_file(text);
  refuse({"color.palette", text, "--palette"}, "a file or one of " + listed(palette_names(), "or"));
}

}  // namespace

Scene SceneArguments::load(const std::stop_token& stop) const {
  const SceneFile file = path ? read_scene_file(*path) : SceneFile{};
  SceneFile changes = palette ? read_palette_argument(*palette) : SceneFile{};
  changes.settings.insert(changes.settings.end(), overrides.begin(), overrides.end());
  const bool undoes_stretch = take_automatic_stretch(changes.settings);
  Scene scene = make_scene(file.settings, changes.settings);
  if (undoes_stretch) {
    Job job;
    job.stop = stop;
    scene.view = with_stretch_undone(scene, job);
  }
  // Only now, so that a refusal is one line.
  for (const std::string& warning : file.warnings) warn(warning);
  for (const std::string& warning : changes.warnings) warn(warning);
  return scene;
}

std::string SceneArguments::beside_scene(const std::string& name) const {
  return std::filesystem::path(path.value_or("")).parent_path() / name;
}

std::string SceneArguments::name() const {
  if (!path || path == "-") return "hadal";
  const std::size_t hash = path->find('#', path->rfind('/') + 1);
  if (hash == std::string::npos || exists(*path)) return std::filesystem::path(*path).stem();
  return std::filesystem::path(path->substr(0, hash)).stem().string() + '-' + path->substr(hash + 1);
}

Option setting_option(const char* flag, const char* key, const char* type, const char* help, Settings& settings) {
  return {flag, type, help, [flag, key, &settings](const std::string& text) { settings.push_back({key, text, flag}); }};
}

Option setting_switch(const char* flag, const char* key, bool value, const char* help, Settings& settings) {
  return {flag, "", help, [flag, key, value, &settings](const std::string& /*text*/) {
            settings.push_back({key, value ? "true" : "false", flag});
          }};
}

Options formula_options(Settings& overrides) {
  Option name = setting_option("--formula", "formula.name", "NAME", "", overrides);
  name.words = formula_names();
  name.help = listed(name.words, "or");
  return {
      name,
      setting_option("--power", "formula.power", "N", "The formula's power, from 2 to 64", overrides),
      setting_option("--steps", "formula.steps", "LIST", "A formula of your own, such as '^2, abs_im ^2'", overrides),
      {"--julia", "RE,IM", "Take the Julia set of this point",
       [&overrides](const auto& text) { read_julia(text, overrides); }},
  };
}

Options override_options(Settings& overrides) {
  const Options view{
      setting_option("--re", "view.re", "X", "Real part of the centre", overrides),
      setting_option("--im", "view.im", "Y", "Imaginary part of the centre", overrides),
      setting_option("--zoom", "view.zoom", "Z", "The view is 4/Z high", overrides),
      setting_option("--rotation", "view.rotation", "DEGREES", "Turn the view anticlockwise", overrides),
      setting_option("--stretch", "view.stretch", "F|auto",
                     "Stretch the view by this factor, or undo the squeeze at its centre", overrides),
      setting_option("--stretch-angle", "view.stretch_angle", "DEGREES", "The direction of the stretch", overrides),
      setting_option("--limit", "iteration.limit", "N|auto", "Iteration limit", overrides),
      setting_option("--escape-radius", "iteration.escape_radius", "R", "Escape radius, 2 or more", overrides),
      {"--size", "WxH", "Size in pixels", [&overrides](const auto& text) { read_size(text, overrides); }},
      setting_option("--samples", "image.samples", "N", "Samples per pixel, for antialiasing", overrides),
  };
  return join({view, formula_options(overrides)});
}

Options scene_options(SceneArguments& scene) {
  const char* help = "A scene file, or - for standard input; without one, the whole set";
  return join({{path_option("scene", "FILE", help, scene.path)}, override_options(scene.overrides)});
}

}  // namespace hadal::detail
