#pragma once

#include <functional>
#include <optional>
#include <span>
#include <stop_token>
#include <string>
#include <string_view>
#include <vector>

namespace hadal::detail {

// A flag or a positional argument. Commands describe theirs as values, so that CLI11 is compiled only once.
struct Option {
  enum class Count { optional, required, any };

  std::string name;  // "--zoom", or a bare word for a positional argument.
  std::string type;  // What the help calls the value. Empty for a switch, whose reader gets no text.
  std::string help;
  std::function<void(const std::string&)> read;  // Throws InputError.
  Count count = Count::optional;
  std::vector<std::string_view> words{};  // Values for the shell to offer. They are literals.

  [[nodiscard]] bool is_flag() const { return name.starts_with('-'); }
};

using Options = std::vector<Option>;

// Throws InputError, JobError or Cancelled if it does not succeed.
using Action = std::function<void(const std::stop_token&)>;

struct Command {
  std::string name;
  std::string summary;
  std::string examples;  // Command lines, one a line.
  Options options;
  Action run;  // Owns what the options read into.
};

Option switch_option(const std::string& name, const std::string& help, bool& target, bool value = true);
Option path_option(const std::string& name, const std::string& type, const std::string& help,
                   std::optional<std::string>& path);
Option required(Option option);
// Ends the help with a list of the words.
Option with_words(Option option, std::span<const std::string_view> words);

// The options of each list in turn.
Options join(std::initializer_list<Options> lists);

}  // namespace hadal::detail
