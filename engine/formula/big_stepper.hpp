#pragma once

#include <vector>

#include "engine/formula/formula.hpp"

namespace hadal::detail {

// Repeats the steps of any formula in MPFR, at a precision that may change with each step.
class BigStepper {
 public:
  // Starts from z, at this index of its orbit.
  BigStepper(Formula formula, BigComplex addend, BigComplex z, std::int64_t index);

  // While the orbit is bounded, adds an absolute error below 2^-bits.
  void step(std::int64_t bits);

  [[nodiscard]] ComplexExp rounded() const { return to_floatexp(z_); }
  [[nodiscard]] BigComplex exact() const { return z_; }
  // Those of the last step.
  [[nodiscard]] std::span<const Crease> creases() const { return creases_; }

 private:
  void square();
  void multiply_by_base();
  void raise(int power);
  void fold(std::int64_t word, BigFloat& part, const BigFloat& other);

  Formula formula_;
  BigComplex addend_;
  BigComplex z_;
  std::int64_t index_;
  std::vector<Crease> creases_;
  BigComplex base_;
  BigComplex scratch_;
};

}  // namespace hadal::detail
