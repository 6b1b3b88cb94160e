#include "engine/formula/big_stepper.hpp"

#include <utility>

#include "engine/accuracy/error_budget.hpp"

namespace hadal::detail {
namespace {

// A bounded orbit keeps z^N below 2^5, a power of 64 magnifies a rounding by 2^6, and there are some forty of them.
constexpr std::int64_t stepper_guard_bits = 17;

}  // namespace

BigStepper::BigStepper(Formula formula, BigComplex addend, BigComplex z, std::int64_t index)
    : formula_(std::move(formula)),
      addend_(std::move(addend)),
      z_(std::move(z)),
      index_(index),
      base_{{0.0, MPFR_PREC_MIN}, {0.0, MPFR_PREC_MIN}},
      scratch_(base_) {}

void BigStepper::step(std::int64_t bits) {
  const std::int64_t precision = (bits + stepper_guard_bits + GMP_NUMB_BITS - 1) / GMP_NUMB_BITS * GMP_NUMB_BITS;
  if (precision != scratch_.re.bits()) {
    // Rounding z is relative to z, and so is what it does to a power.
    for (BigFloat* number : {&z_.re, &z_.im, &base_.re, &base_.im, &scratch_.re, &scratch_.im}) {
      mpfr_prec_round(number->get(), precision, MPFR_RNDN);
    }
  }
  creases_.clear();
  std::int64_t place = 0;
  for (const Word& word : formula_.step_at(index_).words) {
    BigFloat& part = word.acts_on_re() ? z_.re : z_.im;
    if (word.kind == WordKind::power) {
      raise(word.power);
    } else if (word.is_fold()) {
      fold(place, part, word.acts_on_re() ? z_.im : z_.re);
    } else {
      mpfr_neg(part.get(), part.get(), MPFR_RNDN);
    }
    ++place;
  }
  mpfr_add(z_.re.get(), z_.re.get(), addend_.re.get(), MPFR_RNDN);
  mpfr_add(z_.im.get(), z_.im.get(), addend_.im.get(), MPFR_RNDN);
  ++index_;
}

void BigStepper::square() {
  mpfr_add(scratch_.re.get(), z_.re.get(), z_.im.get(), MPFR_RNDN);
  mpfr_sub(scratch_.im.get(), z_.re.get(), z_.im.get(), MPFR_RNDN);
  mpfr_mul(z_.im.get(), z_.re.get(), z_.im.get(), MPFR_RNDN);
  mpfr_mul_2ui(z_.im.get(), z_.im.get(), 1, MPFR_RNDN);
  mpfr_mul(z_.re.get(), scratch_.re.get(), scratch_.im.get(), MPFR_RNDN);
}

// With four products. Three would mix the parts, and a tiny one would lose its digits.
void BigStepper::multiply_by_base() {
  mpfr_mul(scratch_.re.get(), z_.im.get(), base_.im.get(), MPFR_RNDN);
  mpfr_mul(scratch_.im.get(), z_.re.get(), base_.im.get(), MPFR_RNDN);
  mpfr_mul(z_.re.get(), z_.re.get(), base_.re.get(), MPFR_RNDN);
  mpfr_mul(z_.im.get(), z_.im.get(), base_.re.get(), MPFR_RNDN);
  mpfr_sub(z_.re.get(), z_.re.get(), scratch_.re.get(), MPFR_RNDN);
  mpfr_add(z_.im.get(), z_.im.get(), scratch_.im.get(), MPFR_RNDN);
}

void BigStepper::raise(int power) {
  const auto exponent = static_cast<unsigned>(power);
  if (!std::has_single_bit(exponent)) {
    mpfr_set(base_.re.get(), z_.re.get(), MPFR_RNDN);
    mpfr_set(base_.im.get(), z_.im.get(), MPFR_RNDN);
  }
  for (unsigned bit = std::bit_floor(exponent) / 2; bit > 0; bit /= 2) {
    square();
    if ((exponent & bit) != 0) multiply_by_base();
  }
}

void BigStepper::fold(std::int64_t word, BigFloat& part, const BigFloat& other) {
  const bool is_crease = mpfr_zero_p(other.get()) == 0 &&
                         (mpfr_zero_p(part.get()) != 0 ||
                          mpfr_get_exp(part.get()) + error_budget::crease_bits < mpfr_get_exp(other.get()));
  if (is_crease) creases_.push_back({index_, word, to_floatexp(part)});
  mpfr_abs(part.get(), part.get(), MPFR_RNDN);
}

}  // namespace hadal::detail
