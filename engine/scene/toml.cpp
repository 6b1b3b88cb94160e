#include "engine/scene/toml.hpp"

#include <fmt/core.h>
#include <toml++/toml.h>

#include <algorithm>
#include <map>

#include "engine/errors.hpp"
#include "engine/scene/keys.hpp"
#include "engine/text.hpp"

namespace hadal {
namespace {

constexpr int max_nesting = 64;

// The length of the TOML string that starts the text, with its quotes.
std::size_t string_length(std::string_view text) {
  const char quote = text.front();
  const bool multiline = text.starts_with(std::string(3, quote));
  const std::string_view delimiter = text.substr(0, multiline ? 3 : 1);
  for (std::size_t i = delimiter.size(); i < text.size(); ++i) {
    if (text[i] == '\\' && quote == '"') {
      ++i;
    } else if (text[i] == quote && text.substr(i).starts_with(delimiter)) {
      return multiline ? text.find_first_not_of(quote, i) : i + 1;
    }
  }
  return text.size();
}

// The next string, comment, word or single character.
std::string_view next_token(std::string_view text) {
  if (text.front() == '"' || text.front() == '\'') return text.substr(0, string_length(text));
  if (text.front() == '#') return text.substr(0, text.find('\n'));
  return text.substr(0, std::max<std::size_t>(1, text.find_first_of(" \t\r\n\"'#=,[]{}")));
}

bool looks_like_number(std::string_view word) {
  return word.find_first_not_of("0123456789+-._eE") == std::string_view::npos;
}

// toml++ would round a bare number to 64 bits or refuse it, so each gets quotes here. Lines keep their numbers.
// Nesting is bounded in the same pass, because toml++ recurses without limit on dotted keys.
std::string quote_numbers(std::string_view text, const std::string& name) {
  std::string result;
  std::ptrdiff_t brackets = 0;
  std::ptrdiff_t dots = 0;
  bool value_follows = false;
  while (!text.empty()) {
    const std::string_view token = next_token(text);
    text.remove_prefix(token.size());
    const char first = token.front();
    const std::string_view quote = value_follows && looks_like_number(token) ? "\"" : "";
    result.append(quote).append(token).append(quote);

    if (first == '[' || first == '{') ++brackets;
    if (first == ']' || first == '}') --brackets;
    if (first == '\n' || first == ',') dots = 0;
    if (first != '"' && first != '\'' && first != '#') dots += std::count(token.begin(), token.end(), '.');
    if (first != ' ' && first != '\t') value_follows = first == '=';
    if (brackets + dots > max_nesting) {
      const auto line = std::count(result.begin(), result.end(), '\n') + 1;
      throw InputError(fmt::format("{}:{}: nested deeper than the limit of {}", name, line, max_nesting));
    }
  }
  return result;
}

toml::table parse(const std::string& text, const std::string& name) {
  try {
    return toml::parse(text);
  } catch (const toml::parse_error& error) {
    throw InputError(
        fmt::format("{}:{}: not valid TOML: {}", name, error.source().begin.line, printable(error.description())));
  }
}

std::string text_of_item(const toml::node& node) {
  if (const auto* value = node.as_string()) return value->get();
  if (const auto* value = node.as_boolean()) return value->get() ? "true" : "false";
  if (const auto* value = node.as_integer()) return std::to_string(value->get());  // Hexadecimal and the like.
  if (const auto* value = node.as_floating_point()) return fmt::format("{}", value->get());  // inf and nan.
  if (node.is_array()) return "[...]";
  return node.is_table() ? "{...}" : "a date or time";
}

std::string text_of(const toml::node& node) {
  const toml::array* array = node.as_array();
  if (array == nullptr) return text_of_item(node);
  std::string text;
  for (const toml::node& item : *array) text += (text.empty() ? "" : ", ") + text_of_item(item);
  return '[' + text + ']';
}

}  // namespace

Settings read_toml(std::string_view text, std::string_view name) {
  const std::string file = printable(name);
  std::multimap<toml::source_index, Setting> by_line;
  const auto add = [&](const std::string& key, const toml::node& node) {
    const toml::source_index line = node.source().begin.line;
    by_line.emplace(line, Setting{key, text_of(node), fmt::format("{}:{}", file, line)});
  };

  const toml::table root = parse(quote_numbers(text, file), file);
  for (const auto& [outer, node] : root) {
    const std::string key(outer.str());
    const toml::table* table = node.as_table();
    // An unknown table without keys stands for itself, so that it is reported too.
    if (key == "keyframe" && node.is_array_of_tables()) {
      // Each of them opens with a setting of its own.
      for (const toml::node& keyframe : *node.as_array()) {
        add("keyframe", keyframe);
        for (const auto& [inner, value] : *keyframe.as_table()) add("keyframe." + std::string(inner.str()), value);
      }
    } else if (table == nullptr || (table->empty() && !is_scene_table(key))) {
      add(key, node);
    } else {
      for (const auto& [inner, value] : *table) add(key + '.' + std::string(inner.str()), value);
    }
  }

  Settings settings;
  for (auto& [line, setting] : by_line) settings.push_back(std::move(setting));
  return settings;
}

}  // namespace hadal
