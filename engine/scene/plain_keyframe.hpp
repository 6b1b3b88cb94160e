#pragma once

#include <cstddef>
#include <span>
#include <string_view>
#include <vector>

namespace hadal::detail {

// A keyframe's key with its value, or its heading, whose key is empty.
struct PlainLine {
  std::size_t number;
  std::string_view key;
  std::string_view value;
};

// toml++ would take seconds over a long script. So a keyframe is read here if nothing in TOML can bear on it: the text
// starts with [[keyframe]], then come different ones of `keys` with short words or numbers, and then [[keyframe]]
// again. Appends its lines, of which the first has this number, and gives its text. For any other text it gives
// nothing.
std::string_view read_plain_keyframe(std::string_view text, std::size_t number, std::span<const std::string_view> keys,
                                     std::vector<PlainLine>& lines);

}  // namespace hadal::detail
