#pragma once

#include <cstdint>
#include <optional>
#include <stop_token>
#include <string>
#include <vector>

#include "engine/scene/scene_file.hpp"
#include "engine/viewport/viewport.hpp"
#include "precision/instruction_set.hpp"

namespace hadal {

struct SceneArguments {
  std::optional<std::string> path;  // "-" is standard input.
  Settings overrides;

  [[nodiscard]] Scene load() const { return make_scene(path ? read_scene_file(*path) : Settings{}, overrides); }
};

// How the counts are computed.
struct MethodArguments {
  std::optional<int> threads;
  std::optional<Arithmetic> arithmetic;
  std::optional<std::int64_t> memory;  // Bytes.
  InstructionSet instructions = best_instruction_set();
};

struct RenderCommand {
  SceneArguments scene;
  MethodArguments method;
  std::optional<std::string> output;
  std::optional<std::string> raw;
  bool cache = true;
  bool stats = false;
};

struct InfoCommand {
  SceneArguments scene;
  bool json = false;
};

struct VerifyCommand {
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

struct OrbitCommand {
  Settings settings;  // The point and the escape radius, as a scene's.
  std::int64_t limit = 1000;
  std::optional<std::int64_t> digits;
  std::optional<std::string> svg;
  bool json = false;
  bool csv = false;
};

// Help or the version.
struct PrintCommand {
  std::string text;
};

// Each throws InputError, JobError or Cancelled if it does not succeed.
void run(const RenderCommand& command, const std::stop_token& stop);
void run(const InfoCommand& command, const std::stop_token& stop);
void run(const VerifyCommand& command, const std::stop_token& stop);
void run(const OrbitCommand& command, const std::stop_token& stop);

}  // namespace hadal
