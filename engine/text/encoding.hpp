#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>

namespace hadal::detail {

// The length of the UTF-8 character that starts the text, or 0 if the bytes there are none.
std::size_t character_length(std::string_view text);

// Text as an editor, a word processor or a web page left it, made plain UTF-8. Lines end in \n; curly quotes, dashes,
// the times sign and special spaces become ASCII; invisible marks go. Bytes that are no UTF-8 count as Windows-1252.
std::string plain_text(std::string_view text);

// The same for a whole file, which may also be UTF-16 or UTF-32, or fenced as in Markdown. Nothing if it is binary.
std::optional<std::string> decode_text(std::string_view bytes);

}  // namespace hadal::detail
