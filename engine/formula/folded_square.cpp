#include "engine/formula/folded_square.hpp"

#include "engine/accuracy/error_budget.hpp"

namespace hadal::detail {
namespace {

// The parts of z, and the real part of its square.
struct SquareParts {
  FloatExp re;
  FloatExp im;
  FloatExp squared_re;
};

SquareSigns follow_words(const Step& step, std::int64_t index, SquareParts parts, std::vector<Crease>& creases) {
  creases.clear();
  SquareSigns signs;
  std::int64_t place = 0;
  for (const Word& word : step.words) {
    if (word.kind == WordKind::power) {
      parts = {parts.squared_re, parts.re * parts.im * 2.0, {}};
      signs = {false, signs.negates_re != signs.negates_im};
    } else {
      FloatExp& part = word.acts_on_re() ? parts.re : parts.im;
      const FloatExp& other = word.acts_on_re() ? parts.im : parts.re;
      if (word.is_fold() && part.exponent() + error_budget::crease_bits < other.exponent())
        creases.push_back({index, place, part});
      if (!word.is_fold() || is_negative(part)) {
        part = part * -1.0;
        bool& negates = word.acts_on_re() ? signs.negates_re : signs.negates_im;
        negates = !negates;
      }
    }
    ++place;
  }
  return signs;
}

}  // namespace

SquareSigns square_signs(const Step& step, const OrbitPoint& point, const std::function<BigComplex()>& exact,
                         std::vector<Crease>& creases) {
  const FloatExp re = real(point.z);
  const FloatExp im = imag(point.z);
  const SquareSigns signs = follow_words(step, point.index, {re, im, (re - im) * (re + im)}, creases);
  if (creases.empty()) return signs;
  const BigComplex z = exact();
  const FloatExp squared_re = to_floatexp(z.re - z.im) * to_floatexp(z.re + z.im);
  return follow_words(step, point.index, {to_floatexp(z.re), to_floatexp(z.im), squared_re}, creases);
}

}  // namespace hadal::detail
