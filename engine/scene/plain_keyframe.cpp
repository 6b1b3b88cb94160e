#include "engine/scene/plain_keyframe.hpp"

#include <algorithm>

#include "engine/text/text.hpp"

namespace hadal::detail {
namespace {

constexpr std::string_view keyframe_heading = "[[keyframe]]";
constexpr std::size_t longest_plain_value = 10'000;

bool is_plain_value(std::string_view value) {
  // Without x, and b or o after a zero, no number has another base.
  const auto is_plain = [](char c) {
    return (c >= '0' && c <= '9') || (c >= 'a' && c <= 'w') || c == '.' || c == '-' || c == '+' || c == 'E';
  };
  return !value.empty() && value.size() <= longest_plain_value && std::ranges::all_of(value, is_plain) &&
         !value.starts_with("0b") && !value.starts_with("0o");
}

}  // namespace

std::string_view read_plain_keyframe(std::string_view text, std::size_t number, std::span<const std::string_view> keys,
                                     std::vector<PlainLine>& lines) {
  if (!text.starts_with(keyframe_heading)) return {};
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

}  // namespace hadal::detail
