#include "engine/scene/scene_text.hpp"

#include "engine/scene/keys.hpp"

namespace hadal::detail {

std::string scene_text(const Scene& scene) {
  std::string text;
  std::string_view table;
  for (const Key& key : all_keys()) {
    const std::string value = key.write != nullptr ? key.write(scene) : "";
    if (value.empty()) continue;
    if (table_of(key.name) != table) {
      table = table_of(key.name);
      text += fmt::format("\n[{}]\n", table);
    }
    text += fmt::format("{} = {}\n", name_of(key.name), value);
  }
  for (const Keyframe& keyframe : scene.video.keyframes) text += keyframe_text(keyframe);
  return text;
}

}  // namespace hadal::detail
