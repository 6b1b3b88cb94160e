#pragma once

#include <map>
#include <vector>

#include "precision/big_float.hpp"
#include "precision/digits.hpp"
#include "precision/fft.hpp"

namespace hadal::detail {

// BigSquarer's job for many bits, in fixed point. The real and imaginary digits make one complex sequence, so a single
// FFT and its inverse give the complex square. The digits are balanced, and held in doubles. It needs AVX2 with FMA.
//
// The digits are larger than a bound for the worst case allows. Each step therefore measures how far the columns are
// from whole numbers, and is done by MPFR instead if they are not clearly the right ones.
class FftSquarer {
 public:
  // Steps may then ask for up to `bits`.
  FftSquarer(const BigComplex& addend, const BigComplex& z, std::int64_t bits, const Spawn& spawn = {});

  // For |z| up to 64, adds an absolute error below 2^-bits.
  void step(std::int64_t bits);
  void conjugate() { negate_digits(std::span(square_.z.im).first(used_)); }
  void swap_parts() { square_.z.re.swap(square_.z.im); }
  void dismiss_partner() { partner_.dismiss(); }
  [[nodiscard]] ComplexExp rounded() const;
  [[nodiscard]] BigComplex exact() const { return joined(square_.z); }

  [[nodiscard]] int digit_bits() const { return digit_bits_; }
  [[nodiscard]] std::int64_t steps_by_mpfr() const { return steps_by_mpfr_; }

 private:
  struct Number {
    std::vector<double> re;
    std::vector<double> im;
  };

  struct Square {
    Number z;
    std::map<std::size_t, SquaringFft> transforms{};  // By size.
    std::size_t size = 0;

    SquaringFft& choose_size(std::size_t wanted) { return transforms.try_emplace(size = wanted, wanted).first->second; }
    void run(BlockRange blocks) { transforms.at(size).square(z.re.data(), z.im.data(), blocks); }
  };

  [[nodiscard]] std::size_t digits_for(std::int64_t bits) const;
  [[nodiscard]] Number split(const BigComplex& value) const;
  [[nodiscard]] BigComplex joined(const Number& number) const;

  int digit_bits_;
  std::size_t used_;    // The digits of z beyond so many are zero.
  std::size_t length_;  // Of each list of digits.
  Square square_;
  Number addend_;
  Number columns_;
  Partner<Square> partner_;
  std::int64_t steps_by_mpfr_ = 0;
};

}  // namespace hadal::detail
