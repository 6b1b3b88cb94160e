#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "engine/scene/settings.hpp"

namespace hadal::detail {

// The lines `key: value` and `key = value` of any text, with the lines of a wrapped number joined. Below a header, keys
// have its name and a dot in front. Prose, comments and a forum's markup are passed over. This is enough to tell every
// format, and to read the plainer ones.
class Fields {
 public:
  struct Field {
    Setting setting;
    char separator;      // '[' for a header.
    std::string lead{};  // The last of the words before the key in its line, in small letters.
  };

  // `name` is printable.
  Fields(std::string_view text, const std::string& name);

  // Keys are asked for in small letters. Of several fields, the last counts.
  [[nodiscard]] bool has(std::string_view key) const { return find(key) != nullptr; }
  [[nodiscard]] bool has(std::string_view key, char separator) const;
  // Whether it reads `key = "value"`, as in TOML.
  [[nodiscard]] bool has_string(std::string_view key) const;
  // Whether it reads `key = value`, in this very letter case.
  [[nodiscard]] bool has_as_typed(std::string_view key) const;
  // The table of the first `name = value` that lies in one; empty if there is none.
  [[nodiscard]] std::string_view table_with(std::string_view name) const;
  // By a header, a dotted key or braces.
  [[nodiscard]] bool has_table(std::string_view name) const;
  // Whether a key such as "table.name" is there, in any of those ways.
  [[nodiscard]] bool has_in_table(std::string_view key) const;
  // Empty if there is no such field.
  [[nodiscard]] std::string_view value(std::string_view key) const;

  // With their keys as typed. Each throws InputError if there were more than the limit.
  [[nodiscard]] const std::vector<Field>& all() const;
  [[nodiscard]] Settings settings() const;

 private:
  [[nodiscard]] const Field* find(std::string_view key) const;
  bool add_line(std::string_view line, const std::string& origin);

  std::vector<Field> fields_;
  std::string table_;  // With its dot.
};

// Whether two texts differ at most in the case of ASCII letters.
bool same_word(std::string_view a, std::string_view b);
bool is_one_of(std::string_view word, std::initializer_list<std::string_view> words);

bool holds_any(std::string_view text, std::initializer_list<std::string_view> parts);

}  // namespace hadal::detail
