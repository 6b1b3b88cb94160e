#include "engine/formula/roots.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <tuple>

namespace hadal::detail {
namespace {

// Numbers that differ from one of this modulus by a linear part of at most `spread`, and by a rest.
struct BallBounds {
  FloatExp modulus;
  FloatExp spread;
  FloatExp rest;

  friend BallBounds operator*(const BallBounds& a, const BallBounds& b) {
    return {a.modulus * b.modulus, a.modulus * b.spread + b.modulus * a.spread,
            a.modulus * b.rest + b.modulus * a.rest + (a.spread + a.rest) * (b.spread + b.rest)};
  }
};

Complex unit_at(double radians) { return {std::cos(radians), std::sin(radians)}; }

// A similarity that keeps lengths.
struct Isometry {
  Complex turn;
  bool conjugates;

  [[nodiscard]] Complex operator()(Complex x) const { return turn * (conjugates ? conj(x) : x); }
  [[nodiscard]] Complex undo(Complex x) const { return conjugates ? turn * conj(x) : conj(turn) * x; }
};

// How unlike the step's own words those of a copy are on the unit circle, if the copy is seen in this frame.
// Most of it is for the point 1, since the direction that the words keep is that of the copy's axis.
double unlikeness(const Step& step, const Isometry& pass, const Isometry& frame) {
  constexpr int samples = 131;  // A prime above twice the greatest degree, so that no two powers agree at them all.
  const auto gap_at = [&](Complex w) {
    return norm(frame.undo(pass(after_words(step, frame(w)))) - after_words(step, w));
  };
  double sum = 0;
  for (int i = 0; i < samples; ++i) sum += gap_at(unit_at(2 * std::numbers::pi * i / samples));
  return sum / samples + (gap_at({1, 0}) < 1e-12 ? 0 : 5);
}

}  // namespace

[[gnu::flatten]] Remainder remainder_after_words(const Step& step, const ComplexExp& point, LinearMap linear,
                                                 Remainder remainder) {
  visit_words(step, point, {}, [&](const Word& word, const ComplexExp& z, const FloatExp& argument) {
    if (word.kind == WordKind::power) {
      const FloatExp modulus = abs(z);
      const FloatExp spread = linear.greatest_gain();
      const auto after_power = [&](const FloatExp& rest) {
        if (word.power == 2) return remainder_after_square(modulus, spread, {rest, rest}).total;
        return raised(BallBounds{modulus, spread, rest}, word.power).rest;
      };
      const FloatExp total = after_power(remainder.total);
      remainder = {total, remainder.unfolded < remainder.total ? after_power(remainder.unfolded) : total};
      if (&word != &step.words.back()) linear = raised(z, word.power - 1) * static_cast<double>(word.power) * linear;
      return;
    }
    if (word.is_fold()) {
      // What the linear part puts beyond the fold comes back by twice as much.
      const FloatExp across = abs(word.acts_on_re() ? conj(linear.p) + linear.q : conj(linear.p) - linear.q);
      if (abs(argument) < across) remainder.total = remainder.total + (across - abs(argument)) * 2.0;
    }
    if (!word.is_fold() || is_negative(argument)) linear = {reflected(word, linear.q), reflected(word, linear.p)};
  });
  return remainder;
}

// Beyond it, |z|^N - 2 > |z| for each degree N; and no bounded orbit of zero has |c| > 2.
double least_escaping_modulus(const Formula& formula) {
  if (formula.is_julia()) return formula.julia_bound();
  return std::pow(4, 1.0 / std::ranges::min_element(formula.steps(), {}, &Step::degree)->degree);
}

// Two points of one sheet come apart by about the step's gain. For ^2 the factor sqrt(2) tells z from -z.
// Points that agree in 30 bits are the same, whatever the roundings make of their images.
bool are_other_preimages(const Step& step, const ComplexExp& a, const ComplexExp& b) {
  const FloatExp modulus = std::min(abs(a), abs(b));
  const FloatExp gain = raised(modulus, step.degree - 1) * static_cast<double>(step.degree);
  const FloatExp apart = abs(a - b);
  return modulus * 0x1p-30 < apart &&
         abs(after_words(step, a) - after_words(step, b)) * std::numbers::sqrt2 < apart * gain;
}

FloatExp SmallCopy::magnification() const { return root_of(pass.greatest_gain(), step.degree - 1); }

FloatExp SmallCopy::size() const {
  const FloatExp inverse_size = magnification() * root_of(abs(determinant(derivative)), 2);
  return FloatExp(1) < inverse_size ? reciprocal(inverse_size) : FloatExp(1);
}

// The gain changes by N^(-1 / (N - 1)) across the disc of period 2 of z^N + c, by more across other discs, and by less
// across cardioids. That was measured for periods up to 8 and N = 2, 3, 8 and 64; the tenth is a margin.
// Reflections and other degrees lower it for some discs, so there only half as much makes one.
bool SmallCopy::is_disc(const Formula& formula) const {
  if (!(size() < FloatExp(1))) return false;
  const double change = (abs(transposed(inverse(derivative))(gain_gradient)) * reciprocal(magnification())).plain();
  const double least = 1 - 1.1 * (1 - std::pow(step.degree, -1.0 / (step.degree - 1)));
  return change > (formula.reflects() || formula.steps().size() > 1 ? least / 2 : least);
}

// On each side of its folds the step is +-w^N or its conjugate, so a direction that a pass keeps is a root of
// +-turn of degree N - 1 or N + 1.
Complex SmallCopy::direction() const {
  if (!(size() < FloatExp(1))) return {1, 0};
  const Complex factor = pass.larger_part().mantissa();
  const Isometry turn{factor * (1 / abs(factor)), pass.p.is_zero()};
  const LinearMap to_plane = inverse(derivative);
  Complex best{1, 0};
  double least = HUGE_VAL;
  for (const int degree : {1 - step.degree, 1 + step.degree}) {
    for (int root = 0; root < 2 * std::abs(degree); ++root) {
      const Complex axis = unit_at((std::atan2(factor.im, factor.re) + std::numbers::pi * root) / degree);
      for (const bool conjugates : {false, true}) {
        const LinearMap copy =
            to_plane * (conjugates ? LinearMap{{}, ComplexExp(axis)} : LinearMap{ComplexExp(axis), {}});
        // A mirrored copy keeps the top of the whole set on top, and so has its left on the right.
        const bool mirrored = abs(copy.p) < abs(copy.q);
        const Complex along = mirrored ? copy.q.mantissa() * -1.0 : copy.p.mantissa();
        const Complex direction = along * (1 / abs(along));
        // Of frames that are alike, it takes one that is not mirrored, and then the least turned.
        const double score = unlikeness(step, turn, {axis, conjugates}) + (mirrored ? 1e-6 : 0) - 1e-7 * direction.re;
        if (score < least) std::tie(least, best) = std::pair(score, direction);
      }
    }
  }
  return best;
}

// The set of z^N + c, folded or not, lies within 2^(1 / (N - 1)) of zero. The margin is an eighth of that.
Complex small_copy_frame(const Formula& formula, bool is_whole_set) {
  // Twice the Mandelbrot set's reach from zero, 2 and 1.12, and a margin of about a quarter on each side.
  if (formula.is_mandelbrot()) return {4.5, 2.8};
  const std::span<const Step> steps = is_whole_set ? formula.steps() : formula.steps().first(1);
  const double side = 2.25 * std::pow(2, 1.0 / (std::ranges::min_element(steps, {}, &Step::degree)->degree - 1));
  return {side, side};
}

}  // namespace hadal::detail
