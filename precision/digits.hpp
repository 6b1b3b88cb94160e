#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "precision/big_float.hpp"

namespace hadal::detail {

// Fixed point, one digit to a word. Digit i has the weight 2^(-digit_bits i). Digit 0 is the signed whole part, and the
// others are from 0 to below 2^digit_bits.

// Rounds to nearest.
void split_into_digits(const BigFloat& value, int digit_bits, std::span<std::int64_t> digits);

// Exact.
BigFloat join_digits(std::span<const std::int64_t> digits, int digit_bits);

// Balanced digits are from -2^(digit_bits - 1) to below 2^(digit_bits - 1), but for digit 0. A small number then starts
// with zeros whatever its sign, and the sums in a product mostly cancel.

// Takes a balanced digit off the sum, and leaves the carry.
template <class Sum>
std::int64_t take_balanced_digit(Sum& sum, int digit_bits) {
  const std::int64_t half = std::int64_t{1} << (digit_bits - 1);
  const Sum raised = sum + half;
  sum = raised >> digit_bits;
  return (static_cast<std::int64_t>(raised) & (2 * half - 1)) - half;
}

// A digit may then be 2^(digit_bits - 1), which is no larger in size than the least.
template <class Digit>
void negate_digits(std::span<Digit> digits) {
  for (Digit& digit : digits) digit = -digit;
}

// Rounds to `count` digits, and adds so many zeros.
std::vector<std::int64_t> balanced_digits(const BigFloat& value, int digit_bits, std::size_t count, std::size_t zeros);
BigFloat join_balanced_digits(std::vector<std::int64_t> digits, int digit_bits);

// Rounds a complex number of `count` balanced digits, from `head` of them. So many must follow the last, as zeros.
template <std::size_t head, class Digit>
ComplexExp round_balanced_digits(const Digit* re, const Digit* im, std::size_t count, int digit_bits) {
  std::size_t first = 0;
  while (first < count && re[first] == 0 && im[first] == 0) ++first;
  const double unit = power_of_two(-digit_bits);
  Complex sum{0, 0};
  for (std::size_t i = first + head; i-- > first;)
    sum = sum * unit + Complex{static_cast<double>(re[i]), static_cast<double>(im[i])};
  return ComplexExp(sum, -digit_bits * static_cast<std::int64_t>(first));
}

}  // namespace hadal::detail
