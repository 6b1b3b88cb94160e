#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "engine/scene/settings.hpp"

namespace hadal::detail {

// What a file of any format says, in the keys of a native scene. make_scene checks the values.
struct SceneFile {
  Settings settings;
  std::vector<std::string> warnings;  // One line each, about what was dropped.
};

// A scene, another program's location or an image that holds either; the content tells which. "-" is standard input,
// and FILE#NAME an entry of a Fractint file, unless a file has that very name. Throws InputError.
SceneFile read_scene_file(const std::string& path);

// The same from memory. No file is opened, not even one that the bytes name.
SceneFile read_scene_bytes(std::string_view bytes, std::string_view name);

// Only the [color] settings, whatever the file's location and formula. Throws InputError if it has none.
SceneFile read_palette_file(const std::string& path);
SceneFile read_palette_bytes(std::string_view bytes, std::string_view name);

}  // namespace hadal::detail
