#pragma once

#include <array>

#include "precision/digits.hpp"

namespace hadal::detail {

// BigSquarer's job for few bits, in fixed point on the processor's 64-bit multiplier. A number is a whole part and then
// balanced digits of 60 bits, so that a column of a product fits in 128 bits and is carried only once.
class WordSquarer {
 public:
  static constexpr std::size_t most_digits = 24;
  static constexpr int digit_bits = 60;
  // Dropping half a unit from z costs 2 |z| times that. The columns left out of a product cost a unit for each digit.
  static constexpr std::int64_t truncation_bits = 8;
  static constexpr std::int64_t most_bits = (most_digits - 1) * digit_bits - truncation_bits;

  // Steps may then ask for up to `bits`, which is at most most_bits.
  WordSquarer(const BigComplex& addend, const BigComplex& z, std::int64_t bits);

  // For |z| up to 64, adds an absolute error below 2^-bits.
  void step(std::int64_t bits);
  void conjugate() { negate_digits(std::span(z_.im).first(used_)); }
  void swap_parts() { std::swap_ranges(z_.re.begin(), z_.re.begin() + used_, z_.im.begin()); }
  [[nodiscard]] ComplexExp rounded() const {
    return round_balanced_digits<2>(z_.re.data(), z_.im.data(), used_, digit_bits);
  }
  [[nodiscard]] BigComplex exact() const;

  // Two zeros follow, for rounded().
  struct Number {
    std::array<std::int64_t, most_digits + 2> re;
    std::array<std::int64_t, most_digits + 2> im;
  };

 private:
  std::size_t used_;  // The digits of z beyond so many are zero.
  Number z_;
  Number addend_;
};

}  // namespace hadal::detail
