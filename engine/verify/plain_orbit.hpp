#pragma once

#include <cstdint>
#include <optional>
#include <span>

#include "engine/formula/escape.hpp"
#include "engine/formula/written_formula.hpp"
#include "precision/linear_map.hpp"

namespace hadal::detail {

// A number that is within `error` of an exact one.
struct RoundedPoint {
  BigComplex value;
  FloatExp error;
};

// The error is zero if so many bits hold both decimals.
RoundedPoint round_point(const Decimal& re, const Decimal& im, std::int64_t bits);

// Whether these steps are z^2 + c from zero, for which there are theorems that fail for other formulas.
bool is_mandelbrot_set(const WrittenFormula& formula);

// Of an orbit that escaped at this count.
double plain_smooth_count(std::span<const Step> steps, std::int64_t count, double log2_modulus);
// The mean of ln(degree). The smooth count's slope is 1 / (distance times this).
double mean_log_degree(std::span<const Step> steps);

// A formula's words, carried out one by one in MPFR, with a bound on what the roundings have done to z.
// It takes nothing from Formula, so that a mistake there cannot hide here. The rest of verify/ takes all that depends
// on the formula from this file.
class PlainOrbit {
 public:
  // Beyond this modulus and |c|, an orbit of any formula goes to infinity.
  static constexpr double radius_of_no_return = 2;

  // The point is c, or z(0) for a Julia set. The orbit works at its precision, which is at least 106 bits.
  // The formula must outlive the orbit.
  PlainOrbit(const WrittenFormula& formula, const RoundedPoint& point, const Escape& escape);

  void step();
  // Goes on from another z. The error then bounds how far the orbits of that whole disc are from this one.
  void restart(const RoundedPoint& z, std::size_t phase);

  [[nodiscard]] const BigComplex& exact() const { return z_; }
  [[nodiscard]] const ComplexExp& z() const { return rounded_; }
  [[nodiscard]] const FloatExp& modulus() const { return modulus_; }
  // Bounds the distance from z to its value in exact arithmetic. Zero while nothing has been rounded.
  [[nodiscard]] const FloatExp& error() const { return error_; }
  // The place of the next step in the shortest list that repeats to give the formula's.
  [[nodiscard]] std::size_t phase() const { return phase_; }

  // Bounds what the roundings of the last step added to the error.
  [[nodiscard]] const FloatExp& step_error() const { return step_error_; }
  // The factor by which the last step multiplied the length of a small change of z.
  [[nodiscard]] FloatExp gain() const { return abs(slope_); }
  // Takes a derivative of z through the words of the last step. What c adds is left to the caller.
  [[nodiscard]] LinearMap carried(const LinearMap& derivative) const {
    return slope_ * (reflects_ ? conj(derivative) : derivative);
  }
  // Whether a change of this length in z before the last step could have reached one of its folds, to first order.
  [[nodiscard]] bool was_near_fold(const FloatExp& change) const { return to_fold_ && *to_fold_ < change; }

  [[nodiscard]] FloatExp escape_norm() const;
  // The escape norm of z, less the radius: positive once z has escaped. It keeps its digits however small it is.
  [[nodiscard]] const FloatExp& excess() const { return excess_; }
  [[nodiscard]] const Escape& escape() const { return escape_; }
  [[nodiscard]] bool is_mandelbrot() const { return is_mandelbrot_; }

 private:
  // These three give zero if they rounded nothing.
  int square();
  int multiply_by_base();
  int raise(int power);
  void reflect(const Word& word);
  void measure();

  std::span<const Step> steps_;
  bool is_mandelbrot_;
  RoundedPoint c_;
  FloatExp c_modulus_;
  Escape escape_;
  BigComplex z_;
  BigComplex base_;  // Of a power.
  BigFloat a_;
  BigFloat b_;
  std::size_t phase_ = 0;
  ComplexExp rounded_;
  FloatExp modulus_;
  FloatExp error_;
  FloatExp excess_;
  // The last step took a small change e of z to slope * e, or to slope * conj(e) if it reflects.
  ComplexExp slope_;
  bool reflects_ = false;
  std::optional<FloatExp> to_fold_;
  FloatExp step_error_;
};

// The most that the escape norm changes when z moves by 1.
inline double norm_slope(const Escape& escape) { return escape.norm == EscapeNorm::manhattan ? std::sqrt(2.0) : 1; }

}  // namespace hadal::detail
