#include "cli/common/mistakes.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <filesystem>

#include "engine/text/text.hpp"
#include "engine/text/words.hpp"

namespace hadal::detail {
namespace {

std::string_view without_dashes(std::string_view word) {
  return word.substr(std::min(word.find_first_not_of('-'), word.size()));
}

// Nothing unless one of the names is near enough to be a slip.
std::optional<std::string> suggestion(std::string_view typed, const std::vector<std::string>& names) {
  constexpr double farthest = 0.3;
  const std::string word = lowercase(without_dashes(typed).substr(0, 64));
  const auto distance = [&](const std::string& name) { return unlikeness(word, without_dashes(name)); };
  const auto nearest =
      std::min_element(names.begin(), names.end(), [&](auto& a, auto& b) { return distance(a) < distance(b); });
  if (nearest == names.end() || distance(*nearest) > farthest) return {};
  return fmt::format("; did you mean {}?", *nearest);
}

std::vector<std::string> flags_of(const Command& command) {
  std::vector<std::string> flags{"--help"};
  for (const Option& option : command.options) {
    if (option.is_flag()) flags.push_back(option.name);
  }
  return flags;
}

// What other programs call them.
std::string_view usual_name(std::string_view flag) {
  if (flag == "--output" || flag == "--out") return "-o";
  if (flag == "--width" || flag == "--height" || flag == "--resolution") return "--size";
  if (flag == "--iterations" || flag == "--iter" || flag == "--max-iter") return "--limit";
  if (flag == "--no-browser") return "--no-open";
  return flag;
}

std::string unknown_command(const std::string& word, const std::vector<Command>& commands) {
  std::vector<std::string> names;
  names.reserve(commands.size());
  for (const Command& command : commands) names.push_back(command.name);
  std::error_code ignored;
  if (word.starts_with('-') || std::filesystem::is_regular_file(word, ignored)) {
    return fmt::format("a command must come before {}: {}", excerpt(word), listed(names, "or"));
  }
  const std::string cure = suggestion(word, {"--help", "--version"}).value_or("; there are " + listed(names));
  return "unknown command " + excerpt(word) + suggestion(word, names).value_or(cure);
}

}  // namespace

std::string see_help(const Command* command) {
  return command == nullptr ? "; see hadal --help" : "; see hadal " + command->name + " --help";
}

std::string miscounted(const std::string& message, const Command* command) {
  for (const Option& option : command != nullptr ? command->options : Options{}) {
    if (!option.is_flag() || option.type.empty() || !message.starts_with(option.name + ':')) continue;
    if (message.ends_with("missing")) return fmt::format("{} needs a value: {}", option.name, option.type);
    return option.name + " is given more than once";
  }
  return printable(message) + see_help(command);
}

std::string unexpected(const std::string& argument, const Command* command, const std::vector<Command>& commands) {
  if (command == nullptr) return unknown_command(argument, commands);
  if (!argument.starts_with('-') || argument == "-") {
    return fmt::format("{} has no use for the argument {}{}", command->name, excerpt(argument), see_help(command));
  }
  const std::string flag = argument.substr(0, argument.find('='));
  const std::vector<std::string> flags = flags_of(*command);
  if (std::find(flags.begin(), flags.end(), flag) != flags.end()) {
    return fmt::format("{} must come after {}", flag, command->name);
  }
  return fmt::format("{} has no flag {}{}", command->name, excerpt(flag),
                     suggestion(usual_name(flag), flags).value_or(see_help(command)));
}

}  // namespace hadal::detail
