#pragma once

#include <cstdint>
#include <span>

#include "precision/big_float.hpp"

namespace hadal::detail {

// Fixed point, one digit to a word. Digit i has the weight 2^(-digit_bits i). Digit 0 is the signed whole part, and the
// others are from 0 to below 2^digit_bits.

// Rounds to nearest.
void split_into_digits(const BigFloat& value, int digit_bits, std::span<std::int64_t> digits);

// Exact.
BigFloat join_digits(std::span<const std::int64_t> digits, int digit_bits);

}  // namespace hadal::detail
