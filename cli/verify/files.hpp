#pragma once

#include <optional>
#include <string>
#include <vector>

#include "cli/common/method_options.hpp"
#include "engine/scene/settings.hpp"

namespace hadal::detail {

struct VerifyArguments {
  std::vector<std::string> scenes;
  Settings overrides;
  MethodArguments method;
  std::optional<std::int64_t> probes;
  std::optional<std::string> raw;
  std::optional<std::string> truth;
  std::optional<std::string> save_truth;
  std::optional<std::string> map;
  std::optional<std::string> junit;
  bool json = false;
};

// The files that go with one scene of `verify`.
struct SceneFiles {
  std::optional<std::string> scene;
  std::optional<std::string> truth;
  std::optional<std::string> save_truth;
  std::optional<std::string> map;
};

// One for each scene. A folder given for a file holds one for each scene, under the scene's name.
// Throws InputError if the flags do not go together, or an output would replace an input or another output.
std::vector<SceneFiles> files_of(const VerifyArguments& command);

// Whether one of the files goes to standard output.
bool writes_to_output(const VerifyArguments& command);

}  // namespace hadal::detail
