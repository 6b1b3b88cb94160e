#pragma once

#include <cstdint>
#include <string_view>

#include "engine/scene/settings.hpp"

namespace hadal {

// Inclusive bounds, written as messages show them.
struct Range {
  std::string_view min;
  std::string_view max;
};

bool contains(const Range& range, const Decimal& value);

// A key without its table.
std::string_view name_of(std::string_view key);

// Throws the InputError "ORIGIN: KEY must be EXPECTED, got VALUE".
[[noreturn]] void refuse(const Setting& setting, std::string_view expected);

// Each reads a setting's value, or refuses it.
Decimal read_decimal(const Setting& setting, const Range& range);
Decimal read_coordinate(const Setting& setting);
double read_double(const Setting& setting, const Range& range);
bool read_bool(const Setting& setting);
// `kind` is what the message calls a good value.
std::int64_t read_integer(const Setting& setting, const Range& range, std::string_view kind = "a whole number");

}  // namespace hadal
