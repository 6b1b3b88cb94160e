#include "engine/scene/number_text.hpp"

#include <algorithm>
#include <array>

#include "engine/text/encoding.hpp"
#include "engine/text/text.hpp"

namespace hadal::detail {
namespace {

constexpr auto npos = std::string_view::npos;
constexpr std::size_t longer_than_a_limit = 17;  // Digits. No one wraps a shorter whole number.

bool is_digit(char c) { return c >= '0' && c <= '9'; }
bool is_gap(char c) { return c == ' ' || c == '\t' || c == '\n' || c == '\\'; }

// A comma or semicolon at the end parts the number from what followed it.
std::string_view unwrapped(std::string_view text) {
  text = trim(text);
  if (text.ends_with(',') || text.ends_with(';')) text.remove_suffix(1);
  return unquoted(text);
}

// 10⁻⁷ becomes 10^-7.
std::string with_caret(std::string_view text) {
  constexpr auto raised = std::to_array<std::string_view>({"⁰", "¹", "²", "³", "⁴", "⁵", "⁶", "⁷", "⁸", "⁹", "⁺", "⁻"});
  constexpr std::string_view lowered = "0123456789+-";
  std::string power;
  while (power.size() < 20) {
    const auto* found = std::find_if(raised.begin(), raised.end(), [&](auto sign) { return text.ends_with(sign); });
    if (found == raised.end()) break;
    power.insert(0, 1, lowered[static_cast<std::size_t>(found - raised.begin())]);
    text.remove_suffix(found->size());
  }
  return std::string(text) + (power.empty() ? "" : '^' + power);
}

// Between digits, a gap is closed only where it plainly lies within one number: "1 000", "0.743 643", or a long number
// that was wrapped. So "640 48" and "1.5e10 20" stay two.
std::string without_gaps(std::string_view text) {
  std::string result;
  bool fraction = false;
  bool exponent = false;
  std::size_t line_start = 0;
  while (!text.empty()) {
    const auto length = static_cast<std::size_t>(std::find_if_not(text.begin(), text.end(), is_gap) - text.begin());
    const std::string_view gap = text.substr(0, length);
    text.remove_prefix(length);
    if (text.empty()) break;
    const bool between_digits = !result.empty() && is_digit(result.back()) && is_digit(text.front());
    const auto breaks = std::count(gap.begin(), gap.end(), '\n');
    if (!gap.empty() && between_digits) {
      const bool surely_wrapped =
          breaks > 0 && (gap.find('\\') != npos || result.size() - line_start >= wrapped_length);
      const bool within = breaks == 0 ? fraction && result.size() >= 5
                                      : breaks == 1 && result.size() >= (fraction ? 8 : longer_than_a_limit);
      if (!surely_wrapped && (exponent || !within)) result += ' ';
    }
    if (breaks > 0) line_start = result.size();
    exponent = exponent || text.front() == 'e' || text.front() == 'E' || text.front() == '^' || text.front() == '*';
    fraction = fraction || text.front() == '.' || text.front() == ',';
    // TOML allows underscores between digits.
    const bool underscore =
        text.size() > 1 && text[0] == '_' && is_digit(text[1]) && !result.empty() && is_digit(result.back());
    if (!underscore) result += text.front();
    text.remove_prefix(1);
  }
  return result;
}

// 10^7, 1.5*10**7 and 1.5x10^(7) become 1e7 and 1.5e7.
std::string with_exponent(const std::string& text) {
  const std::size_t ten = std::min(text.find("10^"), text.find("10**"));
  if (ten == npos) return text;
  std::string factor = text.substr(0, ten);
  std::string power = text.substr(ten + (text[ten + 2] == '^' ? 3 : 4));
  if ((power.starts_with('(') && power.ends_with(')')) || (power.starts_with('{') && power.ends_with('}'))) {
    power = power.substr(1, power.size() - 2);
  }
  if (factor.empty() || factor == "-" || factor == "+") return factor + "1e" + power;
  for (const std::string_view times : {"*", "x", "X", "·", "⋅"}) {
    if (factor.ends_with(times)) return factor.substr(0, factor.size() - times.size()) + 'e' + power;
  }
  return text;
}

// Whether the mark parts the digits into thousands, as in 12,345,678.
bool is_grouped(std::string_view digits, char mark) {
  if (digits.starts_with('-') || digits.starts_with('+')) digits.remove_prefix(1);
  if (digits.size() < 5 || digits.size() % 4 == 0 || digits.front() == '0') return false;
  for (std::size_t i = 0; i < digits.size(); ++i) {
    if ((digits.size() - i) % 4 == 0 ? digits[i] != mark : !is_digit(digits[i])) return false;
  }
  return true;
}

// Removes the marks between thousands, if the whole part has them in the right places.
bool ungroup(std::string& text, char mark) {
  const std::size_t end = std::min(text.find_first_not_of(std::string("+-0123456789") + mark), text.size());
  std::string whole = text.substr(0, end);
  if (!is_grouped(whole, mark)) return false;
  std::erase(whole, mark);
  text.replace(0, end, whole);
  return true;
}

}  // namespace

std::optional<std::string> plain_number(std::string_view text, NumberKind kind) {
  std::string number = with_exponent(without_gaps(with_caret(unwrapped(plain_text(text)))));
  const auto commas = std::count(number.begin(), number.end(), ',');
  const auto points = std::count(number.begin(), number.end(), '.');
  if (commas == 1 && kind == NumberKind::real && is_grouped(number, ',')) return {};
  // A lone point is always a decimal one, and so is a lone comma before an exponent.
  if (commas + points > 1 || is_grouped(number, ',')) ungroup(number, ',') || ungroup(number, '.');
  ungroup(number, ' ') || ungroup(number, '\'');
  std::replace(number.begin(), number.end(), ',', '.');
  return number;
}

bool continues_number(std::string_view line) {
  line = trim(line);
  const std::string_view word = line.substr(0, line.find_first_of(" \t"));
  if (word.empty() || word.find_first_not_of("0123456789abcdefABCDEF+-.,;@^\\\"i") != npos) return false;
  // Prose may follow only what no sentence starts with: many digits, or an exponent.
  const bool has_prose = line.find_first_not_of("0123456789eE+-.,;^\\\" \t", word.size()) != npos;
  if (has_prose && word.size() < 12 && word.find_first_of("eE") == npos) return false;
  if (line.find('=') != npos || line.find(':') != npos) return false;
  // Letters alone are the end of a hexadecimal number, or else the start of a sentence.
  return std::any_of(word.begin(), word.end(), is_digit) ||
         (word == line && word.find_first_of("abcdefE") != npos && word.find('i') == npos);
}

}  // namespace hadal::detail
