#pragma once

#include <cstddef>
#include <cstdint>
#include <cstdlib>
#include <vector>

#include "precision/big_float.hpp"

namespace hadal::detail {

// BigSquarer's job in fixed point, on the 52-bit multiplier of AVX-512 IFMA, which the processor must have.
// A number is a signed whole part and then digits of 52 bits, the most significant first, one to a 64-bit word.
class IfmaSquarer {
 public:
  // A column of the product sums up to two terms below 2^52 for each digit, and must stay below 2^63.
  static constexpr std::int64_t most_bits = 48'000;
  static constexpr int digit_bits = 52;
  static constexpr std::size_t block_digits = 8;

  // Steps may then ask for up to `bits`, which is at most most_bits.
  IfmaSquarer(const BigComplex& addend, const BigComplex& z, std::int64_t bits);
  IfmaSquarer(IfmaSquarer&&) = default;
  IfmaSquarer& operator=(IfmaSquarer&&) = default;

  // For |z| up to 64, adds an absolute error below 2^-bits.
  void step(std::int64_t bits);

  [[nodiscard]] ComplexExp rounded() const;
  [[nodiscard]] BigComplex exact() const;

  // Word 0 of the digits is always zero, so that digit i has the weight 2^(-52 i).
  struct Fixed {
    std::int64_t whole = 0;
    std::int64_t* digits = nullptr;
  };

 private:
  std::vector<std::int64_t> words_;
  Fixed re_;
  Fixed im_;
  Fixed addend_re_;
  Fixed addend_im_;
  std::size_t blocks_ = 0;  // Of eight digits; those beyond are zero.
};

inline ComplexExp IfmaSquarer::rounded() const {
  // Leading digits are gathered into whole numbers for as long as these stay small: all ones follow a whole part of -1.
  constexpr std::int64_t small = 1 << 10;
  std::int64_t re = re_.whole;
  std::int64_t im = im_.whole;
  std::size_t next = 1;
  for (; std::abs(re) < small && std::abs(im) < small && next < blocks_ * block_digits; ++next) {
    re = re * (std::int64_t{1} << digit_bits) + re_.digits[next];
    im = im * (std::int64_t{1} << digit_bits) + im_.digits[next];
  }
  const Complex head{static_cast<double>(re), static_cast<double>(im)};
  const Complex tail{static_cast<double>(re_.digits[next]), static_cast<double>(im_.digits[next])};
  return ComplexExp(head + tail * 0x1p-52, -digit_bits * static_cast<std::int64_t>(next - 1));
}

}  // namespace hadal::detail
