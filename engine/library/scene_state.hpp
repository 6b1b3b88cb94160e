#pragma once

#include <utility>

#include "engine/scene_formats/scene_file.hpp"

namespace hadal::detail {

// The settings are kept, since a window and the default zoom follow a later change of the size.
struct SceneState {
  explicit SceneState(SceneFile read, Settings changes = {})
      : file(std::move(read)), overrides(std::move(changes)), scene(make_scene(file.settings, overrides)) {}

  SceneFile file;
  Settings overrides;
  Scene scene;
};

}  // namespace hadal::detail
