#pragma once

#include <string>
#include <vector>

#include "engine/scene/scene.hpp"

namespace hadal::detail {

// One value as the user typed it, in a file or as a flag.
struct Setting {
  std::string key;     // With its table: "view.zoom".
  std::string value;   // Without quotes.
  std::string origin;  // Where an error points: "dive.toml:4" or "--zoom".
};

using Settings = std::vector<Setting>;

// The scene that a file's settings describe once the overrides have replaced some. A window is fitted to the final
// size, rotation and stretch. Throws InputError for the first setting that is unknown, malformed or past a limit.
Scene make_scene(const Settings& file, const Settings& overrides = {});

}  // namespace hadal::detail
