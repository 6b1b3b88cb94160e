#include "engine/scene/values.hpp"

#include <fmt/core.h>

#include <limits>

#include "engine/errors.hpp"
#include "engine/text.hpp"
#include "precision/big_float.hpp"

namespace hadal {
namespace {

constexpr Range coordinate_range{"-1e9", "1e9"};
constexpr std::int64_t finest_digit = -2'000'000;
// Longer than any number within the limits needs, and converted in a fraction of a second.
constexpr std::size_t max_number_length = 3'100'000;

bool is_digit(char c) { return c >= '0' && c <= '9'; }

// Drops the spaces around a number, and the underscores that TOML allows between its digits.
std::string bare_number(std::string_view text) {
  constexpr std::string_view spaces = " \t\r\n";
  text = text.substr(0, text.find_last_not_of(spaces) + 1);
  std::string result;
  for (std::size_t i = text.find_first_not_of(spaces); i < text.size(); ++i) {
    const bool separator =
        text[i] == '_' && i > 0 && i + 1 < text.size() && is_digit(text[i - 1]) && is_digit(text[i + 1]);
    if (!separator) result += text[i];
  }
  return result;
}

std::optional<Decimal> number_within(const Setting& setting, const Range& range) {
  const std::string text = bare_number(setting.value);
  if (text.size() > max_number_length) refuse(setting, fmt::format("at most {} characters long", max_number_length));
  std::optional<Decimal> value = Decimal::parse(text);
  if (value && !contains(range, *value)) return {};
  return value;
}

double nearest_double(const Decimal& value) { return BigFloat(value, std::numeric_limits<double>::digits).to_double(); }

}  // namespace

bool contains(const Range& range, const Decimal& value) {
  return value >= *Decimal::parse(range.min) && value <= *Decimal::parse(range.max);
}

std::string_view name_of(std::string_view key) { return key.substr(key.find('.') + 1); }

std::string_view table_of(std::string_view key) {
  const std::size_t dot = key.find('.');
  return key.substr(0, dot == std::string_view::npos ? 0 : dot);
}

void refuse(const Setting& setting, std::string_view expected) {
  throw InputError(
      fmt::format("{}: {} must be {}, got {}", setting.origin, name_of(setting.key), expected, excerpt(setting.value)));
}

Decimal read_decimal(const Setting& setting, const Range& range) {
  const std::optional<Decimal> value = number_within(setting, range);
  if (!value) refuse(setting, fmt::format("a number from {} to {}", range.min, range.max));
  return *value;
}

Decimal read_coordinate(const Setting& setting) {
  Decimal value = read_decimal(setting, coordinate_range);
  if (value.exponent() < finest_digit) refuse(setting, fmt::format("a number with no digit beyond 1e{}", finest_digit));
  return value;
}

double read_double(const Setting& setting, const Range& range) { return nearest_double(read_decimal(setting, range)); }

bool read_bool(const Setting& setting) {
  if (setting.value != "true" && setting.value != "false") refuse(setting, "true or false");
  return setting.value == "true";
}

std::int64_t read_integer(const Setting& setting, const Range& range, std::string_view kind) {
  const std::optional<Decimal> value = number_within(setting, range);
  if (!value || value->exponent() < 0) refuse(setting, fmt::format("{} from {} to {}", kind, range.min, range.max));
  // Exact, as every range ends below 2^53.
  return static_cast<std::int64_t>(nearest_double(*value));
}

std::size_t read_name(const Setting& setting, std::span<const std::string_view> names) {
  std::string expected;
  for (std::size_t i = 0; i < names.size(); ++i) {
    if (setting.value == names[i]) return i;
    expected += fmt::format("{}\"{}\"", i == 0 ? "" : i + 1 == names.size() ? " or " : ", ", names[i]);
  }
  refuse(setting, expected);
}

std::vector<std::string_view> read_items(const Setting& setting) {
  std::string_view rest = trim(setting.value);
  if (rest.starts_with('[') && rest.ends_with(']')) rest = trim(rest.substr(1, rest.size() - 2));
  std::vector<std::string_view> items;
  while (!rest.empty()) {
    const std::size_t comma = std::min(rest.find(','), rest.size());
    items.push_back(trim(rest.substr(0, comma)));
    rest.remove_prefix(std::min(comma + 1, rest.size()));
  }
  return items;
}

}  // namespace hadal
