#pragma once

#include <string>
#include <string_view>

namespace hadal::detail {

// A user's text made safe for a one-line message: control characters and bytes that are no UTF-8 become \xNN.
std::string printable(std::string_view text);

// Printable, in double quotes, and cut short if it is long.
std::string excerpt(std::string_view text);

// Without the spaces, tabs and line ends around it.
std::string_view trim(std::string_view text);

// Trimmed, and without one pair of quotes around it.
std::string_view unquoted(std::string_view text);

// Removes the text up to and with the next separator, or else all of it, and gives what came before the separator.
std::string_view take_until(std::string_view& text, char separator);

// Lowers the ASCII letters.
std::string lowercase(std::string_view text);

// In small letters and with its dot; empty if the name has none.
std::string extension_of(const std::string& path);

// The system's words for an errno value.
std::string error_text(int code);

}  // namespace hadal::detail
