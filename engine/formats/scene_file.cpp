#include "engine/formats/scene_file.hpp"

#include <fmt/core.h>

#include "engine/image/png_text.hpp"
#include "engine/scene/toml.hpp"
#include "engine/scene/values.hpp"

namespace hadal {
namespace {

std::string read_text(InputFile& file) {
  std::string text = file.read_up_to(png_signature.size());
  if (text == png_signature) {
    constexpr std::string_view keyword = "hadal";
    const std::optional<std::string> scene = read_png_text(file, {&keyword, 1});
    if (!scene) file.refuse("the image holds no scene");
    return *scene;
  }
  text += file.read_up_to(max_text_size);
  if (text.size() > max_text_size) {
    file.refuse(fmt::format("larger than the limit of {} MB for a scene", max_text_size >> 20));
  }
  if (text.find('\0') != std::string::npos) file.refuse("holds zero bytes; a scene is UTF-8 text");
  return text.substr(text.starts_with("\xef\xbb\xbf") ? 3 : 0);
}

SceneFile read_scene(InputFile&& file) { return {read_toml(read_text(file), file.name()), {}}; }

SceneFile read_palette(InputFile&& file) {
  Settings settings = read_toml(read_text(file), file.name());
  std::erase_if(settings, [](const Setting& setting) { return table_of(setting.key) != "color"; });
  if (settings.empty()) file.refuse("holds no colours");
  return {settings, {}};
}

}  // namespace

SceneFile read_scene_file(const std::string& path) { return read_scene(InputFile(path)); }
SceneFile read_scene_bytes(std::string_view bytes, std::string_view name) { return read_scene({bytes, name}); }
SceneFile read_palette_file(const std::string& path) { return read_palette(InputFile(path)); }
SceneFile read_palette_bytes(std::string_view bytes, std::string_view name) { return read_palette({bytes, name}); }

}  // namespace hadal
