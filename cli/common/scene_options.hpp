#pragma once

#include "cli/common/command.hpp"
#include "engine/scene/settings.hpp"

namespace hadal::detail {

struct SceneArguments {
  std::optional<std::string> path;  // "-" is standard input.
  Settings overrides;
  std::optional<std::string> palette{};  // A file whose colours go over the scene's.

  // Prints the warnings about the files. With --stretch auto it follows an orbit, and may throw Cancelled.
  [[nodiscard]] Scene load(const std::stop_token& stop) const;
  // A file that the scene names, which counts from the scene's own folder.
  [[nodiscard]] std::string beside_scene(const std::string& name) const;
  // For an output: the file's stem, or "hadal". FILE.par#ENTRY gives FILE-ENTRY, so that entries are kept apart.
  [[nodiscard]] std::string name() const;
};

// A flag that stands for a scene's key.
Option setting_option(const char* flag, const char* key, const char* type, const char* help, Settings& settings);
Option setting_switch(const char* flag, const char* key, bool value, const char* help, Settings& settings);

Options formula_options(Settings& overrides);

// The flags for the view, the iteration, the size and the formula.
Options override_options(Settings& overrides);

// The scene's file, and those flags.
Options scene_options(SceneArguments& scene);

}  // namespace hadal::detail
