#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace hadal::detail {

// A keyframe's key with its value, or its heading, whose key is empty.
struct PlainLine {
  std::size_t number;
  std::string_view key;
  std::string_view value;
};

struct PreprocessedToml {
  std::string text;
  std::vector<PlainLine> plain_lines;  // Of the keyframes that were taken out of it. They point into the given text.
};

// Readies a text for toml++, line for line. That would round a bare number to 64 bits and refuse a wrapped one, so
// values get quotes here; keys get small letters. It also recurses without limit, and takes time that grows with the
// square of the number of tables, so this throws InputError for a text with too much of either. `name` is printable.
PreprocessedToml preprocess_toml(std::string_view text, const std::string& name);

}  // namespace hadal::detail
