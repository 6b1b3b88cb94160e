#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace hadal::detail {

// More than any number within the limits needs, even wrapped, and converted in a fraction of a second.
constexpr std::size_t longest_value = 4'000'000;

// A line of a number that is this long may have been wrapped anywhere, even in its exponent or with a blank line.
constexpr std::size_t wrapped_length = 40;

enum class NumberKind { real, whole };

// A number as people write it, in the form that Decimal::parse reads: without quotes, line breaks and marks between
// groups of digits, with a point for a decimal comma and an exponent for a power of ten. What is no number stays none.
// Gives nothing if a comma could be a decimal mark as well as part thousands, as in a real "1,234".
std::optional<std::string> plain_number(std::string_view text, NumberKind kind);

// Whether a line may carry on a number that was wrapped on the line before. "3 hours" does not.
bool continues_number(std::string_view line);

}  // namespace hadal::detail
