#include "cli/verify/files.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <filesystem>

#include "cli/common/outputs.hpp"
#include "engine/text/text.hpp"
#include "hadal/errors.hpp"

namespace hadal::detail {
namespace {

namespace fs = std::filesystem;

using Path = std::optional<std::string>;

void check_flags(const VerifyArguments& command) {
  if (command.raw && command.scenes.size() > 1) throw InputError("--raw holds the counts of one scene; name only one");
  if (command.raw && command.method.arithmetic) {
    throw InputError("--arithmetic has no use with --raw, since nothing is rendered");
  }
  if (command.truth && command.probes) throw InputError("--probes has no use with --truth, which names the probes");
  if (command.truth && command.save_truth) throw InputError("--truth and --save-truth exclude each other");
  if (command.json && writes_to_output(command)) {
    throw InputError("--json and a file cannot both go to standard output; name the file");
  }
}

Path file_for(const Path& scene, const Path& given, const char* flag, const char* extension, bool several) {
  if (!given) return {};
  std::error_code ignored;
  if (*given != "-" && fs::is_directory(*given, ignored)) {
    const std::string name = scene.value_or("-") == "-" ? "hadal" : fs::path(scene.value_or("")).stem().string();
    return fs::path(*given) / (name + extension);
  }
  if (several) {
    throw InputError(fmt::format("{}: for several scenes, {} must name a folder that exists", printable(*given), flag));
  }
  return given;
}

void check_apart(const VerifyArguments& command, const std::vector<SceneFiles>& all) {
  std::vector<std::string> inputs;
  std::vector<std::string> outputs;
  const auto add = [](std::vector<std::string>& list, std::initializer_list<Path> paths) {
    for (const Path& path : paths) {
      if (path) list.push_back(*path);
    }
  };
  add(inputs, {command.raw});
  add(outputs, {command.junit});
  for (const SceneFiles& files : all) {
    add(inputs, {files.scene, files.truth});
    add(outputs, {files.save_truth, files.map});
  }
  if (std::count(inputs.begin(), inputs.end(), "-") > 1) throw InputError("standard input can be read only once");
  for (auto output = outputs.begin(); output != outputs.end(); ++output) {
    if (std::any_of(inputs.begin(), inputs.end(), [&](const auto& input) { return overwrites(*output, input); })) {
      throw InputError(printable(*output) + ": this is one of the inputs; name another output");
    }
    if (std::any_of(outputs.begin(), output, [&](const auto& other) { return collide(*output, other); })) {
      throw InputError(printable(*output) + ": two outputs would go to this file");
    }
  }
}

}  // namespace

std::vector<SceneFiles> files_of(const VerifyArguments& command) {
  check_flags(command);
  std::vector<Path> scenes(command.scenes.begin(), command.scenes.end());
  if (scenes.empty()) scenes.emplace_back();
  const bool several = scenes.size() > 1;
  std::vector<SceneFiles> all;
  for (const Path& scene : scenes) {
    const Path map = file_for(scene, command.map, "--map", ".png", several);
    if (map) check_picture_format(*map);
    all.push_back({scene, file_for(scene, command.truth, "--truth", ".truth", several),
                   file_for(scene, command.save_truth, "--save-truth", ".truth", several), map});
  }
  check_apart(command, all);
  return all;
}

bool writes_to_output(const VerifyArguments& command) {
  const auto is_output = [](const Path& path) { return path && collide(*path, "-"); };
  return is_output(command.junit) || is_output(command.map) || is_output(command.save_truth);
}

}  // namespace hadal::detail
