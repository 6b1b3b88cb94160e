#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "precision/big_float.hpp"
#include "precision/digits.hpp"
#include "precision/partner.hpp"

namespace hadal::detail {

// BigSquarer's job in fixed point, on the 32-bit multiplier of AVX2, which the processor must have.
// A number is a whole part and then signed digits of 27 bits, at most 2^26 in size, one to a 64-bit word.
class Avx2Squarer {
 public:
  // A column of the product sums two terms of up to 2^52 for each digit, and must stay below 2^63: 1008 digits do.
  static constexpr std::int64_t most_bits = 27'000;

  // Steps may then ask for up to `bits`, which is at most most_bits.
  Avx2Squarer(const BigComplex& addend, const BigComplex& z, std::int64_t bits, const Spawn& spawn = {});

  // For |z| up to 64, adds an absolute error below 2^-bits.
  void step(std::int64_t bits);
  void conjugate() { negate_digits(std::span(z_.y).first(used_)); }
  void swap_parts() { z_.x.swap(z_.y); }
  void dismiss_partner() { partner_.dismiss(); }

  [[nodiscard]] ComplexExp rounded() const;
  [[nodiscard]] BigComplex exact() const;

  using Digits = std::vector<std::int64_t>;
  // Squares x + iy, in some blocks of columns.
  struct Square {
    Digits x, y, sum;
    Digits re, im;

    void run(BlockRange blocks);
  };

 private:
  std::size_t used_;  // The digits of z beyond so many are zero.
  Square z_;
  Digits addend_re_;
  Digits addend_im_;
  Partner<Square> partner_;
};

}  // namespace hadal::detail
