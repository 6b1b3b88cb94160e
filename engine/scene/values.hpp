#pragma once

#include <cstdint>
#include <span>
#include <string_view>

#include "engine/scene/limits.hpp"
#include "engine/scene/settings.hpp"

namespace hadal::detail {

bool contains(const Range& range, const Decimal& value);

// A key without its table.
std::string_view name_of(std::string_view key);
// Empty for a key at the top.
std::string_view table_of(std::string_view key);

// Throws the InputError "ORIGIN: KEY must be EXPECTED, got VALUE".
[[noreturn]] void refuse(const Setting& setting, std::string_view expected);

// The value in small letters, without quotes and spaces, to compare with a word.
std::string word_of(const Setting& setting);

// Each reads a setting's value, or refuses it.
Decimal read_decimal(const Setting& setting, const Range& range);
Decimal read_coordinate(const Setting& setting);
double read_double(const Setting& setting, const Range& range);
bool read_bool(const Setting& setting);
// `kind` is what the message calls a good value.
std::int64_t read_integer(const Setting& setting, const Range& range, std::string_view kind = "a whole number");
int read_either(const Setting& setting, int one, int other);

// The place of the value among the names.
std::size_t read_name(const Setting& setting, std::span<const std::string_view> names);
// The names are in the order of the enumeration.
template <class Choice>
Choice read_choice(const Setting& setting, std::span<const std::string_view> names) {
  return static_cast<Choice>(read_name(setting, names));
}
// The items of an array, which a setting holds as "[a, b, c]". The brackets may be left out.
std::vector<std::string_view> read_items(const Setting& setting);
std::string_view without_brackets(std::string_view list);

}  // namespace hadal::detail
