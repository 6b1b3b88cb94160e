#include "engine/scene/values.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <limits>

#include "engine/scene/number_text.hpp"
#include "engine/text/encoding.hpp"
#include "engine/text/text.hpp"
#include "engine/text/words.hpp"
#include "hadal/errors.hpp"
#include "precision/big_float.hpp"

namespace hadal::detail {
namespace {

// The nearest double, if the text is a short number as C writes them, and zero or within the range of normal doubles.
std::optional<double> plain_double(std::string_view text) {
  constexpr std::size_t longest = 100;  // Any longer number takes the exact way.
  if (text.size() > longest) return {};
  double value = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (error != std::errc() || end != text.data() + text.size()) return {};
  if (value == 0 && text.find_first_of("eE") == std::string_view::npos) return 0.0;
  return std::isnormal(value) ? std::optional(value) : std::nullopt;
}

// The same, if doubles can tell that it lies in the range: rounding keeps the order of numbers. A script has up to a
// million values, and this spares nearly all of them the exact comparisons.
std::optional<double> plainly_within(std::string_view text, const Range& range) {
  const std::optional<double> value = plain_double(text);
  const std::optional<double> min = plain_double(range.min);
  if (!value || !min) return {};
  // The only ends that are beyond doubles are large ones.
  const double max = plain_double(range.max).value_or(HUGE_VAL);
  return (*value > *min || (*value == 0 && *min == 0)) && *value < max ? value : std::nullopt;
}

std::optional<Decimal> number_within(const Setting& setting, const Range& range, NumberKind kind) {
  if (plainly_within(setting.value, range)) return Decimal::parse(setting.value);
  if (setting.value.size() > longest_value) refuse(setting, fmt::format("at most {} characters long", longest_value));
  const std::optional<std::string> text = plain_number(setting.value, kind);
  if (!text) refuse(setting, "written without the comma, which could be a decimal comma or part thousands");
  std::optional<Decimal> value = Decimal::parse(*text);
  if (!value && setting.value.find(',') != std::string::npos && !setting.value.starts_with('[')) {
    refuse(setting, "one number, with a decimal point and without commas");
  }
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

std::string word_of(const Setting& setting) { return lowercase(unquoted(plain_text(setting.value))); }

Decimal read_decimal(const Setting& setting, const Range& range) {
  const std::optional<Decimal> value = number_within(setting, range, NumberKind::real);
  if (!value) refuse(setting, fmt::format("a number from {} to {}", range.min, range.max));
  return *value;
}

Decimal read_coordinate(const Setting& setting) {
  Decimal value = read_decimal(setting, coordinate_range);
  if (value.exponent() < -most_decimals)
    refuse(setting, fmt::format("a number with no digit beyond 1e-{}", most_decimals));
  return value;
}

double read_double(const Setting& setting, const Range& range) {
  const std::optional<double> value = plainly_within(setting.value, range);
  return value ? *value : nearest_double(read_decimal(setting, range));
}

bool read_bool(const Setting& setting) {
  const std::string word = word_of(setting);
  if (word != "true" && word != "false") refuse(setting, "true or false");
  return word == "true";
}

std::int64_t read_integer(const Setting& setting, const Range& range, std::string_view kind) {
  const std::optional<Decimal> value = number_within(setting, range, NumberKind::whole);
  if (!value || value->exponent() < 0) refuse(setting, fmt::format("{} from {} to {}", kind, range.min, range.max));
  // Exact, as every range ends below 2^53.
  return static_cast<std::int64_t>(nearest_double(*value));
}

int read_either(const Setting& setting, int one, int other) {
  for (const int number : {one, other}) {
    if (word_of(setting) == std::to_string(number)) return number;
  }
  refuse(setting, fmt::format("{} or {}", one, other));
}

std::size_t read_name(const Setting& setting, std::span<const std::string_view> names) {
  const std::string word = word_of(setting);
  const auto found = std::find(names.begin(), names.end(), word);
  if (found != names.end()) return static_cast<std::size_t>(found - names.begin());
  std::vector<std::string> choices;
  for (const std::string_view name : names) choices.push_back(excerpt(name));
  refuse(setting, listed(choices, "or"));
}

std::string_view without_brackets(std::string_view list) {
  list = trim(list);
  return list.starts_with('[') && list.ends_with(']') ? trim(list.substr(1, list.size() - 2)) : list;
}

std::vector<std::string_view> read_items(const Setting& setting) {
  std::string_view rest = without_brackets(setting.value);
  std::vector<std::string_view> items;
  while (!rest.empty()) items.push_back(trim(take_until(rest, ',')));
  return items;
}

}  // namespace hadal::detail
