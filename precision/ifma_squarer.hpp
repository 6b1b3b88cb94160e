#pragma once

#include <cstddef>
#include <cstdint>
#include <cstdlib>
#include <vector>

#include "precision/big_float.hpp"
#include "precision/partner.hpp"

namespace hadal::detail {

// BigSquarer's job in fixed point, on the 52-bit multiplier of AVX-512 IFMA, which the processor must have.
// A number is a signed whole part and then digits of 51 bits, the most significant first, one to a 64-bit word.
// The spare bit holds the digits of x + y, so that three squares give (x + iy)^2.
class IfmaSquarer {
 public:
  // A column of a square sums up to one and a half times 2^52 for each digit. Two of them must stay below 2^63.
  static constexpr std::int64_t most_bits = 30'000;
  static constexpr int digit_bits = 51;
  static constexpr std::size_t block_digits = 8;

  // Steps may then ask for up to `bits`, which is at most most_bits.
  IfmaSquarer(const BigComplex& addend, const BigComplex& z, std::int64_t bits, const Spawn& spawn = {});

  // For |z| up to 64, adds an absolute error below 2^-bits.
  void step(std::int64_t bits);
  void conjugate();
  void swap_parts() { std::swap(z_.x, z_.y); }
  void dismiss_partner() { partner_.dismiss(); }

  [[nodiscard]] ComplexExp rounded() const;
  [[nodiscard]] BigComplex exact() const;

  struct alignas(64) Block {
    std::int64_t words[block_digits];
  };
  // Word 0 of the digits is always zero, so that digit i has the weight 2^(-51 i). A block of zeros follows.
  struct Fixed {
    std::int64_t whole = 0;
    std::vector<Block> blocks;

    [[nodiscard]] std::int64_t* digits() { return reinterpret_cast<std::int64_t*>(blocks.data()); }
    [[nodiscard]] const std::int64_t* digits() const { return reinterpret_cast<const std::int64_t*>(blocks.data()); }
  };
  // Sums of the low and of the high 52 bits of products.
  struct ColumnBlock {
    Block re_low, re_high, im_low, im_high;
  };
  // Squares the fraction of x + iy, in some blocks of columns.
  struct Square {
    Fixed x, y, sum;
    std::vector<ColumnBlock> columns;

    void run(BlockRange blocks);
  };

 private:
  std::size_t blocks_;  // The digits of z beyond so many are zero.
  Square z_;
  Fixed addend_re_;
  Fixed addend_im_;
  Partner<Square> partner_;
};

inline ComplexExp IfmaSquarer::rounded() const {
  // Leading digits are gathered into whole numbers for as long as these stay small: all ones follow a whole part of -1.
  constexpr std::int64_t small = 1 << 10;
  constexpr std::int64_t base = std::int64_t{1} << digit_bits;
  const std::int64_t* const re_digits = z_.x.digits();
  const std::int64_t* const im_digits = z_.y.digits();
  std::int64_t re = z_.x.whole;
  std::int64_t im = z_.y.whole;
  std::size_t next = 1;
  for (; std::abs(re) < small && std::abs(im) < small && next < blocks_ * block_digits; ++next) {
    re = re * base + re_digits[next];
    im = im * base + im_digits[next];
  }
  const Complex head{static_cast<double>(re), static_cast<double>(im)};
  const Complex tail{static_cast<double>(re_digits[next]), static_cast<double>(im_digits[next])};
  return ComplexExp(head + tail * (1.0 / base), -digit_bits * static_cast<std::int64_t>(next - 1));
}

}  // namespace hadal::detail
