#pragma once

#include <cstdint>
#include <optional>
#include <stop_token>
#include <string>

#include "engine/scene/scene_file.hpp"
#include "engine/viewport/viewport.hpp"
#include "precision/instruction_set.hpp"

namespace hadal {

struct SceneArguments {
  std::optional<std::string> path;  // "-" is standard input.
  Settings overrides;

  [[nodiscard]] Scene load() const { return make_scene(path ? read_scene_file(*path) : Settings{}, overrides); }
};

struct RenderCommand {
  SceneArguments scene;
  std::optional<std::string> output;
  std::optional<std::string> raw;
  std::optional<int> threads;
  std::optional<Arithmetic> arithmetic;
  std::optional<std::int64_t> memory;  // Bytes.
  InstructionSet instructions = best_instruction_set();
  bool cache = true;
  bool stats = false;
};

struct InfoCommand {
  SceneArguments scene;
  bool json = false;
};

// Help or the version.
struct PrintCommand {
  std::string text;
};

// Each throws InputError, JobError or Cancelled if it does not succeed.
void run(const RenderCommand& command, const std::stop_token& stop);
void run(const InfoCommand& command, const std::stop_token& stop);

}  // namespace hadal
