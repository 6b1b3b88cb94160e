#pragma once

#include "precision/big_float.hpp"

namespace hadal::detail {

// Repeats z <- z^2 + addend in MPFR, at a precision that may change with each step.
class BigSquarer {
 public:
  BigSquarer(BigComplex addend, BigComplex z);

  // For |z| up to 64, adds an absolute error below 2^-bits.
  void step(std::int64_t bits);
  void conjugate() { mpfr_neg(z_.im.get(), z_.im.get(), MPFR_RNDN); }
  void swap_parts() { mpfr_swap(z_.re.get(), z_.im.get()); }

  [[nodiscard]] ComplexExp rounded() const { return to_floatexp(z_); }
  [[nodiscard]] BigComplex exact() const { return z_; }

 private:
  BigComplex addend_;
  BigComplex z_;
  BigFloat sum_;
  BigFloat difference_;
  BigFloat product_;
};

}  // namespace hadal::detail
