#pragma once

#include <optional>
#include <string>
#include <vector>

#include "cli/commands.hpp"

namespace hadal {

// The files that go with one scene of `verify`.
struct SceneFiles {
  std::optional<std::string> scene;
  std::optional<std::string> truth;
  std::optional<std::string> save_truth;
  std::optional<std::string> map;
};

// One for each scene. A folder given for a file holds one for each scene, under the scene's name.
// Throws InputError if the flags do not go together, or an output would replace an input or another output.
std::vector<SceneFiles> files_of(const VerifyCommand& command);

// Whether one of the files goes to standard output.
bool writes_to_output(const VerifyCommand& command);

}  // namespace hadal
