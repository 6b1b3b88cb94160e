#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "precision/big_float.hpp"

namespace hadal::detail {

// BigSquarer's job in fixed point, on the 52-bit multiplier of AVX-512 IFMA, which the processor must have.
// A number is a signed whole part and then digits of 52 bits, the most significant first, one to a 64-bit word.
class IfmaSquarer {
 public:
  // A column of the product sums up to two terms below 2^52 for each digit, and must stay below 2^63.
  static constexpr std::int64_t most_bits = 48'000;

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

}  // namespace hadal::detail
