#include "engine/scene/toml_preprocessor.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "engine/scene/keys.hpp"
#include "engine/scene/number_text.hpp"
#include "engine/text/text.hpp"
#include "hadal/errors.hpp"

namespace hadal::detail {
namespace {

// Choices, far above what a scene needs, that keep toml++ within its stack and a few seconds.
constexpr std::size_t max_nesting = 64;
constexpr std::size_t max_items = 120'000;  // Of all arrays together.
constexpr std::size_t max_values = 1'000'000;

bool is_quote(char c) { return c == '"' || c == '\''; }
bool is_space(char c) { return c == ' ' || c == '\t' || c == '\r' || c == '\n'; }
bool is_sign(char c) { return c == '=' || c == ',' || c == '[' || c == ']' || c == '{' || c == '}'; }
bool is_word(char c) { return !is_quote(c) && !is_space(c) && !is_sign(c) && c != '#'; }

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

// The next string, comment, word, sign or run of spaces.
std::string_view next_token(std::string_view text) {
  if (is_quote(text.front())) return text.substr(0, string_length(text));
  if (text.front() == '#') return text.substr(0, text.find('\n'));
  if (is_sign(text.front())) return text.substr(0, 1);
  return {text.begin(), std::find_if_not(text.begin(), text.end(), is_space(text.front()) ? is_space : is_word)};
}

// A value outside of brackets runs to a comment or the line's end, and on over the lines of a wrapped number.
std::string_view bare_value(std::string_view text) {
  const auto line_end = [&](std::size_t from) {
    return static_cast<std::size_t>(
        std::find_if(text.begin() + from, text.end(), [](char c) { return c == '\n' || c == '#'; }) - text.begin());
  };
  for (std::size_t end = line_end(0);;) {
    const auto next =
        static_cast<std::size_t>(std::find_if_not(text.begin() + end, text.end(), is_space) - text.begin());
    const bool goes_on = end <= longest_value && continues_number(text.substr(next, line_end(next) - next));
    if (!goes_on) return end > longest_value ? text.substr(0, end) : trim(text.substr(0, end));
    end = line_end(next);
  }
}

bool is_wrapped_number(std::string_view string) {
  const std::string_view inside = unquoted(string);
  return inside.size() < string.size() && inside.find('\n') != std::string_view::npos &&
         inside.find_first_not_of("0123456789+-._eE\\ \t\r\n") == std::string_view::npos;
}

bool has_other_base(std::string_view word) {
  return word.starts_with("0x") || word.starts_with("0o") || word.starts_with("0b");
}

constexpr std::string_view keyframe_heading = "[[keyframe]]";
constexpr std::size_t longest_plain_value = 10'000;  // Beyond it, the time goes into the number and not into toml++.

bool is_plain_value(std::string_view value) {
  // Without x, and b or o after a zero, no number has another base.
  const auto is_plain = [](char c) {
    return (c >= '0' && c <= '9') || (c >= 'a' && c <= 'w') || c == '.' || c == '-' || c == '+' || c == 'E';
  };
  return !value.empty() && value.size() <= longest_plain_value && std::ranges::all_of(value, is_plain) &&
         !value.starts_with("0b") && !value.starts_with("0o");
}

// toml++ would take seconds over a long script. So a keyframe is read here if nothing in TOML can bear on it: the text
// starts with [[keyframe]], then come different ones of `keys` with short words or numbers, and then [[keyframe]]
// again. Appends its lines, of which the first has this number, and gives its text. For any other text it gives
// nothing.
std::string_view read_plain_keyframe(std::string_view text, std::size_t number, std::span<const std::string_view> keys,
                                     std::vector<PlainLine>& lines) {
  const std::size_t first = lines.size();
  for (std::string_view rest = text; !rest.empty(); ++number) {
    const std::size_t taken = text.size() - rest.size();
    std::string_view line = take_until(rest, '\n');
    line = trim(take_until(line, '#'));
    if (line.empty()) continue;
    if (line == keyframe_heading) {
      if (taken > 0) return text.substr(0, taken);
      lines.push_back({number, {}, "{...}"});
      continue;
    }
    const std::string_view key = trim(take_until(line, '='));
    std::string_view value = trim(line);
    if (value.size() > 2 && value.front() == '"' && value.back() == '"') value = value.substr(1, value.size() - 2);
    const bool is_new = std::ranges::count(std::span(lines).subspan(first), key, &PlainLine::key) == 0;
    if (taken == 0 || !is_new || std::ranges::find(keys, key) == keys.end() || !is_plain_value(value)) break;
    lines.push_back({number, key, value});
  }
  lines.resize(first);
  return {};
}

class Preprocessor {
 public:
  Preprocessor(std::string_view text, const std::string& name) : rest_(text), name_(name) {
    for (const Key& key : all_keys()) {
      if (table_of(key.name) == "keyframe") keyframe_words_.push_back(name_of(key.name));
    }
  }

  PreprocessedToml run() {
    while (!rest_.empty()) {
      if (take_plain_keyframe()) continue;
      const char first = rest_.front();
      const bool bare = value_follows_ && brackets_.empty() && is_word(first);
      const std::string_view token = bare ? bare_value(rest_) : next_token(rest_);
      rest_.remove_prefix(token.size());
      if (is_space(first) || first == '#') {
        add_space(token);
        continue;
      }
      if (token.size() > longest_value) refuse(fmt::format("longer than the limit of {} characters", longest_value));
      if (is_sign(first)) {
        add_sign(first);
      } else if (in_value_) {
        add_value(token);
      } else {
        add_key(token);
      }
      value_follows_ = first == '=';
      check_limits();
    }
    return {std::move(result_), std::move(plain_lines_)};
  }

 private:
  // Leaves empty lines in its place. The first stays, so that toml++ finds any clash with an earlier key there.
  bool take_plain_keyframe() {
    if (rest_.front() != '[' || !brackets_.empty() || !result_.ends_with('\n')) return false;
    if (!rest_.starts_with(keyframe_heading) || !std::exchange(has_keyframe_, true)) return false;
    line_ += static_cast<std::size_t>(std::ranges::count(std::string_view(result_).substr(counted_), '\n'));
    counted_ = result_.size();
    const std::size_t before = plain_lines_.size();
    const std::string_view text = read_plain_keyframe(rest_, line_, keyframe_words_, plain_lines_);
    if (text.empty()) return false;
    ++items_;
    values_ += plain_lines_.size() - before;
    check_limits();
    result_.append(static_cast<std::size_t>(std::ranges::count(text, '\n')), '\n');
    rest_.remove_prefix(text.size());
    return true;
  }

  void add_space(std::string_view token) {
    if (!token.starts_with('#')) result_ += token;  // Comments may hold what TOML forbids.
    if (token.find('\n') == std::string_view::npos || !brackets_.empty()) return;
    in_value_ = value_follows_ = false;
    dots_ = 0;
  }

  void add_sign(char sign) {
    result_ += sign;
    if (sign == '[' || sign == '{') brackets_ += sign;
    if ((sign == ']' || sign == '}') && !brackets_.empty()) brackets_.pop_back();
    if (sign == '=' || sign == '}') in_value_ = true;
    if (sign == '{' || (sign == ',' && brackets_.ends_with('{'))) in_value_ = false;
    if (sign == ',') dots_ = 0;
    if (sign == '[' ? brackets_ == "[[" : sign == ',' && brackets_.ends_with('[')) ++items_;
    if (sign == '{' || (sign == '[' && brackets_ != "[[")) ++values_;
  }

  void add_key(std::string_view token) {
    const std::string key = is_quote(token.front()) ? std::string(token) : lowercase(token);
    result_ += key;
    const auto dots = is_quote(key.front()) ? 0 : static_cast<std::size_t>(std::count(key.begin(), key.end(), '.'));
    dots_ += dots;
    if (std::find(keyframe_words_.begin(), keyframe_words_.end(), key) == keyframe_words_.end()) names_ += 1 + dots;
  }

  void add_value(std::string_view token) {
    ++values_;
    const bool bare = !is_quote(token.front()) && !has_other_base(token);
    if ((bare && token.find("'''") == std::string_view::npos) || is_wrapped_number(token)) {
      result_.append("'''").append(unquoted(token)).append("'''");
    } else {
      result_ += token;
    }
  }

  void check_limits() const {
    if (brackets_.size() + dots_ > max_nesting) refuse(fmt::format("nested deeper than the limit of {}", max_nesting));
    if (names_ > max_keys) refuse(fmt::format("more than the limit of {} keys outside of keyframes", max_keys));
    if (items_ > max_items) refuse(fmt::format("more than the limit of {} keyframes and items of arrays", max_items));
    if (values_ > max_values) refuse(fmt::format("more than the limit of {} values", max_values));
  }

  [[noreturn]] void refuse(const std::string& cause) const {
    throw InputError(fmt::format("{}:{}: {}", name_, std::count(result_.begin(), result_.end(), '\n') + 1, cause));
  }

  std::string_view rest_;
  const std::string& name_;
  std::vector<std::string_view> keyframe_words_{"keyframe"};
  std::string result_;
  std::vector<PlainLine> plain_lines_;
  bool has_keyframe_ = false;
  std::size_t counted_ = 0;  // So much of the result ends in line `line_`.
  std::size_t line_ = 1;
  std::string brackets_;  // Those that are open.
  bool in_value_ = false;
  bool value_follows_ = false;  // Directly after =.
  std::size_t dots_ = 0;
  std::size_t names_ = 0;
  std::size_t items_ = 0;
  std::size_t values_ = 0;
};

}  // namespace

PreprocessedToml preprocess_toml(std::string_view text, const std::string& name) {
  return Preprocessor(text, name).run();
}

}  // namespace hadal::detail
