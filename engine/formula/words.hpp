#pragma once

#include <algorithm>
#include <bit>
#include <span>

#include "engine/formula/steps.hpp"
#include "precision/floatexp.hpp"

// What the words of a step do to one number. A power is conformal, and every other word either reflects z or leaves it
// alone. So the derivative of a step by z is a similarity: a product with one complex number, perhaps conjugated.

namespace hadal::detail {

// By squaring and multiplying. The exponent is 1 or more.
template <class Number>
Number raised(const Number& base, int exponent) {
  Number result = base;
  for (unsigned bit = std::bit_floor(static_cast<unsigned>(exponent)) / 2; bit > 0; bit /= 2) {
    result = result * result;
    if ((static_cast<unsigned>(exponent) & bit) != 0) result = result * base;
  }
  return result;
}

// With the part negated on which the word acts.
template <class Number>
Number reflected(const Word& word, const Number& z) {
  return word.acts_on_re() ? conj(z) * -1.0 : conj(z);
}

// The words alone, without c. A Number is a Complex or a ComplexExp. Inlined, it would slow the loops of z^2 + c.
template <class Number>
[[gnu::noinline]] Number after_words(const Step& step, Number z) {
  for (const Word& word : step.words) {
    if (word.kind == WordKind::power) {
      z = raised(z, word.power);
    } else if (!word.is_fold() || is_negative(word.acts_on_re() ? real(z) : imag(z))) {
      z = reflected(word, z);
    }
  }
  return z;
}

// A fold whose argument is so small beside the rest of z that a rounded z cannot tell it. A point on the other side of
// the fold takes on twice the argument's error, however small its delta is.
struct Crease {
  std::int64_t index = 0;  // Of the point that the step starts from.
  std::int64_t word = 0;
  FloatExp argument;
};

// Those of one step, from a list in the order of the orbit.
inline std::span<const Crease> creases_at(std::span<const Crease> creases, std::int64_t index) {
  const auto first = std::ranges::lower_bound(creases, index, {}, &Crease::index);
  return {first, std::find_if(first, creases.end(), [&](const Crease& crease) { return crease.index != index; })};
}

// Takes a point of a reference orbit through a step that has these creases. Calls visit(word, z, argument) before each
// word, where the argument is that of a fold.
template <class Visit>
void visit_words(const Step& step, ComplexExp z, std::span<const Crease> creases, Visit visit) {
  for (std::size_t place = 0; place < step.words.size(); ++place) {
    const Word& word = step.words[place];
    FloatExp argument;
    if (!creases.empty() && creases.front().word == static_cast<std::int64_t>(place)) {
      argument = creases.front().argument;
      creases = creases.subspan(1);
    } else if (word.is_fold()) {
      argument = word.acts_on_re() ? real(z) : imag(z);
    }
    visit(word, z, argument);
    if (place + 1 == step.words.size()) return;
    if (word.kind == WordKind::power) {
      z = raised(z, word.power);
    } else if (!word.is_fold() || is_negative(argument)) {
      z = reflected(word, z);
    }
  }
}

// Perturbation (K. I. Martin): a point z = Z + delta follows the reference Z by delta <- F(Z + delta) - F(Z) + dc.

// It rebases (Zhuoran) when |z| < rebase_factor |delta|. Any nearer to zero, the next step would shrink its derivative
// far more than the reference's roundings.
constexpr double rebase_factor(int degree) { return degree; }

// Bounds on |delta| after the words of a step of this degree, since no fold lengthens a delta. The lower one is for a
// point that needs no rebase, and leaves the folds out. A Real is a double or a FloatExp.
template <class Real>
Real greatest_next_delta(int degree, const Real& reference, const Real& delta) {
  if (degree == 2) return delta * (reference * 2.0 + delta);
  return delta * raised(reference + delta, degree - 1) * static_cast<double>(degree);
}
template <class Real>
Real least_next_delta(int degree, const Real& reference, const Real& delta) {
  return delta * (degree == 2 ? std::max(delta, reference) : raised(std::max(delta, reference), degree - 1));
}

}  // namespace hadal::detail
