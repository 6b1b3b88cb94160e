#include "engine/scene/toml.hpp"

#include <fmt/core.h>
#include <toml++/toml.h>

#include <algorithm>
#include <utility>

#include "engine/errors.hpp"
#include "engine/scene/keys.hpp"
#include "engine/scene/toml_mending.hpp"
#include "engine/text.hpp"

namespace hadal {
namespace {

toml::table parse(const std::string& text, const std::string& name) {
  try {
    return toml::parse(text);
  } catch (const toml::parse_error& error) {
    const std::string cause = printable(error.description().substr(0, 200));
    throw InputError(fmt::format("{}:{}: not valid TOML: {}", name, error.source().begin.line, cause));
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

using NumberedSettings = std::vector<std::pair<toml::source_index, Setting>>;

NumberedSettings flatten(const toml::table& root, const std::string& file) {
  NumberedSettings settings;
  const auto add = [&](const std::string& key, const toml::node& node) {
    const toml::source_index line = node.source().begin.line;
    settings.emplace_back(line, Setting{key, text_of(node), file + ':' + std::to_string(line)});
  };
  const auto add_keys = [&](const std::string& key, const toml::table& table) {
    for (const auto& [inner, value] : table) add(key + '.' + std::string(inner.str()), value);
  };
  for (const auto& [outer, node] : root) {
    const std::string key(outer.str().substr(0, longest_key));
    const toml::table* table = node.as_table();
    if (node.is_array_of_tables()) {
      for (const toml::node& item : *node.as_array()) {
        add(key, item);
        add_keys(key, *item.as_table());
      }
    } else if (table == nullptr || (table->empty() && !is_scene_table(key))) {
      add(key, node);  // An unknown table without keys stands for itself, so that it is reported too.
    } else {
      add_keys(key, *table);
    }
  }
  return settings;
}

}  // namespace

Settings read_toml(std::string_view text, std::string_view name) {
  const std::string file = printable(name);
  NumberedSettings numbered = flatten(parse(mend_toml(text, file), file), file);
  const auto earlier = [](const auto& a, const auto& b) { return a.first < b.first; };
  std::stable_sort(numbered.begin(), numbered.end(), earlier);
  Settings settings;
  settings.reserve(numbered.size());
  for (auto& [line, setting] : numbered) settings.push_back(std::move(setting));
  return settings;
}

}  // namespace hadal
