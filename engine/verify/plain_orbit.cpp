#include "engine/verify/plain_orbit.hpp"

#include <algorithm>
#include <bit>

namespace hadal::detail {
namespace {

std::span<const Step> shortest_repeat(std::span<const Step> steps) {
  for (std::size_t length = 1; length < steps.size(); ++length) {
    if (steps.size() % length == 0 && std::ranges::equal(steps.subspan(length), steps.first(steps.size() - length))) {
      return steps.first(length);
    }
  }
  return steps;
}

double sum_of_log2_degrees(std::span<const Step> steps) {
  double sum = 0;
  for (const Step& step : steps) sum += std::log2(step.degree);
  return sum;
}

// A power is reached by a square for each bit of its exponent from this one down, and a product for each that is set.
unsigned second_highest_bit(int power) { return std::bit_floor(static_cast<unsigned>(power)) / 2; }
bool has_bit(int power, unsigned bit) { return (static_cast<unsigned>(power) & bit) != 0; }

ComplexExp rough_power(const ComplexExp& base, int power) {
  ComplexExp result = base;
  for (unsigned bit = second_highest_bit(power); bit != 0; bit /= 2) {
    result = result * result;
    if (has_bit(power, bit)) result = result * base;
  }
  return result;
}

// A disc whose centre is `modulus` from zero.
struct DiscSize {
  FloatExp modulus;
  FloatExp radius;
};

// Holds the image of the disc under any words of this degree, since a fold brings no two points farther apart.
// The radius is (modulus + radius)^degree - modulus^degree. The last factor covers the roundings here.
DiscSize image_of(const DiscSize& disc, int degree) {
  DiscSize image = disc;
  for (unsigned bit = second_highest_bit(degree); bit != 0; bit /= 2) {
    image = {image.modulus * image.modulus, (image.modulus * 2.0 + image.radius) * image.radius};
    if (!has_bit(degree, bit)) continue;
    image = {image.modulus * disc.modulus, image.radius * (disc.modulus + disc.radius) + image.modulus * disc.radius};
  }
  return {image.modulus, image.radius * (1 + degree * 0x1p-49)};
}

}  // namespace

RoundedPoint round_point(const Decimal& re, const Decimal& im, std::int64_t bits) {
  BigComplex value{BigFloat(0.0, bits), BigFloat(0.0, bits)};
  const int inexact = mpfr_strtofr(value.re.get(), re.text().c_str(), nullptr, 10, MPFR_RNDN) |
                      mpfr_strtofr(value.im.get(), im.text().c_str(), nullptr, 10, MPFR_RNDN);
  return {value, inexact != 0 ? abs(to_floatexp(value)) * FloatExp(2, -bits) : FloatExp()};
}

bool is_mandelbrot_set(const WrittenFormula& formula) {
  const Step square = WrittenFormula{}.steps[0];
  return !formula.julia && std::ranges::count(formula.steps, square) == std::ssize(formula.steps);
}

// Each whole round of the list adds just its length, so a huge count keeps its last digits.
double plain_smooth_count(std::span<const Step> steps, std::int64_t count, double log2_modulus) {
  const std::int64_t rest = count % std::ssize(steps);
  const double mean = sum_of_log2_degrees(steps) / static_cast<double>(steps.size());
  const double last_round = sum_of_log2_degrees(steps.first(static_cast<std::size_t>(rest)));
  return static_cast<double>(count - rest) + (1 + (last_round - std::log2(log2_modulus)) / mean);
}

double mean_log_degree(std::span<const Step> steps) {
  return sum_of_log2_degrees(steps) / static_cast<double>(steps.size()) * std::numbers::ln2;
}

PlainOrbit::PlainOrbit(const WrittenFormula& formula, const RoundedPoint& point, const Escape& escape)
    : steps_(shortest_repeat(formula.steps)),
      is_mandelbrot_(is_mandelbrot_set(formula)),
      c_(formula.julia ? round_point(formula.julia->re, formula.julia->im, point.value.re.bits()) : point),
      c_modulus_(abs(to_floatexp(c_.value))),
      escape_(escape),
      z_{BigFloat(0.0, point.value.re.bits()), BigFloat(0.0, point.value.re.bits())},
      base_(z_),
      a_(z_.re),
      b_(z_.re),
      excess_(-escape.radius) {
  if (formula.julia) restart(point, 0);
}

FloatExp PlainOrbit::escape_norm() const {
  return escape_.norm == EscapeNorm::manhattan ? abs(real(rounded_)) + abs(imag(rounded_)) : modulus_;
}

int PlainOrbit::square() {
  int inexact = mpfr_sqr(a_.get(), z_.re.get(), MPFR_RNDN);
  inexact |= mpfr_sqr(b_.get(), z_.im.get(), MPFR_RNDN);
  inexact |= mpfr_mul(z_.im.get(), z_.re.get(), z_.im.get(), MPFR_RNDN);
  inexact |= mpfr_mul_2ui(z_.im.get(), z_.im.get(), 1, MPFR_RNDN);
  return inexact | mpfr_sub(z_.re.get(), a_.get(), b_.get(), MPFR_RNDN);
}

int PlainOrbit::multiply_by_base() {
  int inexact = mpfr_mul(a_.get(), z_.re.get(), base_.im.get(), MPFR_RNDN);
  inexact |= mpfr_mul(b_.get(), z_.im.get(), base_.im.get(), MPFR_RNDN);
  inexact |= mpfr_mul(z_.re.get(), z_.re.get(), base_.re.get(), MPFR_RNDN);
  inexact |= mpfr_mul(z_.im.get(), z_.im.get(), base_.re.get(), MPFR_RNDN);
  inexact |= mpfr_sub(z_.re.get(), z_.re.get(), b_.get(), MPFR_RNDN);
  return inexact | mpfr_add(z_.im.get(), z_.im.get(), a_.get(), MPFR_RNDN);
}

int PlainOrbit::raise(int power) {
  const ComplexExp lower = rough_power(rounded_, power - 1);
  slope_ = slope_ * lower * static_cast<double>(power);
  rounded_ = rounded_ * lower;

  if (!std::has_single_bit(static_cast<unsigned>(power))) {
    mpfr_set(base_.re.get(), z_.re.get(), MPFR_RNDN);
    mpfr_set(base_.im.get(), z_.im.get(), MPFR_RNDN);
  }
  int inexact = 0;
  for (unsigned bit = second_highest_bit(power); bit != 0; bit /= 2) {
    inexact |= square();
    if (has_bit(power, bit)) inexact |= multiply_by_base();
  }
  return inexact;
}

void PlainOrbit::reflect(const Word& word) {
  BigFloat& part = word.acts_on_re() ? z_.re : z_.im;
  if (word.is_fold()) {
    const FloatExp away = slope_.is_zero() ? FloatExp() : abs(to_floatexp(part)) * reciprocal(gain());
    to_fold_ = std::min(to_fold_.value_or(away), away);
    if (mpfr_sgn(part.get()) >= 0) return;
  }
  mpfr_neg(part.get(), part.get(), MPFR_RNDN);
  const double sign = word.acts_on_re() ? -1 : 1;
  rounded_ = conj(rounded_) * sign;
  slope_ = conj(slope_) * sign;
  reflects_ = !reflects_;
}

void PlainOrbit::step() {
  const Step& step = steps_[phase_];
  if (++phase_ == steps_.size()) phase_ = 0;
  slope_ = ComplexExp({1, 0});
  reflects_ = false;
  to_fold_.reset();
  int inexact = 0;
  for (const Word& word : step.words) {
    if (word.kind == WordKind::power) {
      inexact |= raise(word.power);
    } else {
      reflect(word);
    }
  }
  inexact |= mpfr_add(z_.re.get(), z_.re.get(), c_.value.re.get(), MPFR_RNDN);
  inexact |= mpfr_add(z_.im.get(), z_.im.get(), c_.value.im.get(), MPFR_RNDN);

  // A complex product errs by less than 3 * 2^-bits of its size, and a power by as much as degree - 1 products.
  // Adding c rounds once more.
  const DiscSize image = image_of({modulus_, error_}, step.degree);
  step_error_ = (image.modulus * (step.degree / 2.0) + c_modulus_) * FloatExp(8, -z_.re.bits()) + c_.error;
  // An error past 2^1000 says no more than that one does, and raising it on would overflow even a FloatExp.
  error_ = std::min(image.radius + (inexact != 0 ? step_error_ : c_.error), FloatExp(1, 1000));
  measure();
}

void PlainOrbit::restart(const RoundedPoint& z, std::size_t phase) {
  z_ = z.value;
  error_ = z.error;
  phase_ = phase;
  measure();
}

void PlainOrbit::measure() {
  rounded_ = to_floatexp(z_);
  modulus_ = abs(rounded_);
  const FloatExp radius(escape_.radius);
  excess_ = escape_norm() - radius;
  if (radius * 0x1p-20 < abs(excess_)) return;  // At most 20 of the 53 bits have cancelled.

  if (escape_.norm == EscapeNorm::manhattan) {
    mpfr_abs(a_.get(), z_.re.get(), MPFR_RNDN);
    mpfr_abs(b_.get(), z_.im.get(), MPFR_RNDN);
    mpfr_add(a_.get(), a_.get(), b_.get(), MPFR_RNDN);
    mpfr_sub_d(a_.get(), a_.get(), escape_.radius, MPFR_RNDN);
    excess_ = to_floatexp(a_);
    return;
  }
  // |z|^2 - R^2, with the larger part against R first: then a tiny other part still tips an exact tie.
  const bool re_larger = mpfr_cmpabs(z_.re.get(), z_.im.get()) > 0;
  const BigFloat& larger = re_larger ? z_.re : z_.im;
  const BigFloat& smaller = re_larger ? z_.im : z_.re;
  mpfr_sub_d(a_.get(), larger.get(), escape_.radius, MPFR_RNDN);
  mpfr_add_d(b_.get(), larger.get(), escape_.radius, MPFR_RNDN);
  mpfr_fmma(a_.get(), a_.get(), b_.get(), smaller.get(), smaller.get(), MPFR_RNDN);
  excess_ = to_floatexp(a_) * reciprocal(modulus_ + radius);
}

}  // namespace hadal::detail
