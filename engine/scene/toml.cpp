#include "engine/scene/toml.hpp"

#include <fmt/core.h>
#include <toml++/toml.h>

#include <algorithm>
#include <sstream>
#include <utility>

#include "engine/scene/keys.hpp"
#include "engine/scene/scene_text.hpp"
#include "engine/scene/toml_preprocessor.hpp"
#include "engine/text/text.hpp"
#include "hadal/errors.hpp"

namespace hadal::detail {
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
  for (const toml::node& item : *array) {
    const std::string own = text_of_item(item);
    // A blank item at either end would go unnoticed.
    text += (text.empty() ? "" : ", ") + (trim(own).empty() ? R"("")" : own);
  }
  return '[' + text + ']';
}

// With one allocation at most.
std::string joined(std::string_view first, char mark, std::string_view second) {
  std::string text(first.size() + 1 + second.size(), mark);
  first.copy(text.data(), first.size());
  second.copy(text.data() + first.size() + 1, second.size());
  return text;
}

// Small enough to sort by the hundred thousand.
struct Leaf {
  toml::source_index line;
  std::string_view outer;
  const toml::key* inner;  // Null at the top.
  const toml::node* node;
};

// By their lines, and within a line as they were.
std::vector<Leaf> leaves_of(const toml::table& root) {
  std::vector<Leaf> leaves;
  for (const auto& [key, node] : root) {
    const std::string_view outer = key.str().substr(0, longest_key);
    const auto add = [&](const toml::key* inner, const toml::node& value) {
      leaves.push_back({value.source().begin.line, outer, inner, &value});
    };
    const auto add_keys = [&](const toml::table& table) {
      for (const auto& [inner, value] : table) add(&inner, value);
    };
    const toml::table* table = node.as_table();
    if (node.is_array_of_tables()) {
      for (const toml::node& item : *node.as_array()) {
        add(nullptr, item);
        add_keys(*item.as_table());
      }
    } else if (table == nullptr || (table->empty() && !is_scene_table(outer))) {
      add(nullptr, node);  // An unknown table without keys stands for itself, so that it is reported too.
    } else {
      add_keys(*table);
    }
  }
  std::ranges::stable_sort(leaves, {}, &Leaf::line);
  return leaves;
}

}  // namespace

Settings read_toml(std::string_view text, std::string_view name) {
  const std::string file = printable(name);
  const PreprocessedToml preprocessed = preprocess_toml(text, file);
  const toml::table root = parse(preprocessed.text, file);
  const std::vector<Leaf> leaves = leaves_of(root);
  Settings settings;
  settings.reserve(leaves.size() + preprocessed.plain_lines.size());
  const auto origin = [&](std::size_t line) { return joined(file, ':', std::to_string(line)); };
  auto plain = preprocessed.plain_lines.begin();
  const auto add_plain_before = [&](std::size_t line) {
    for (; plain != preprocessed.plain_lines.end() && plain->number < line; ++plain) {
      settings.push_back({plain->key.empty() ? "keyframe" : joined("keyframe", '.', plain->key),
                          std::string(plain->value), origin(plain->number)});
    }
  };
  // Every plain keyframe has a heading after it, so none is left over.
  for (const Leaf& leaf : leaves) {
    add_plain_before(leaf.line);
    settings.push_back({leaf.inner != nullptr ? joined(leaf.outer, '.', leaf.inner->str()) : std::string(leaf.outer),
                        text_of(*leaf.node), origin(leaf.line)});
  }
  return settings;
}

std::string toml_string(const std::string& text) {
  const toml::value<std::string> value(text);
  std::ostringstream stream;
  stream << toml::toml_formatter(value, toml::format_flags::none);
  return stream.str();
}

Settings settings_of(const Scene& scene) { return read_toml(scene_text(scene), "the scene"); }

std::map<std::string, std::string> values_of(const Scene& scene) {
  std::map<std::string, std::string> values{{"view.stretch", toml_value(scene.view.stretch)},
                                            {"view.stretch_angle", toml_value(scene.view.stretch_angle)}};
  for (const Settings& settings : {formula_values(scene.iteration.formula.written()), settings_of(scene)}) {
    for (const Setting& setting : settings) values[setting.key] = setting.value;
  }
  return values;
}

}  // namespace hadal::detail
