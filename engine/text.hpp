#pragma once

#include <string>
#include <string_view>

namespace hadal {

// A user's text made safe for a one-line message: control characters become \xNN.
std::string printable(std::string_view text);

// Printable, in double quotes, and cut short if it is long.
std::string excerpt(std::string_view text);

// Without the spaces, tabs and line ends around it.
std::string_view trim(std::string_view text);

// Lowers the ASCII letters.
std::string lowercase(std::string_view text);

// The system's words for an errno value.
std::string error_text(int code);

}  // namespace hadal
