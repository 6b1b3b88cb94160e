#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <memory>
#include <numbers>
#include <optional>
#include <vector>

#include "engine/formula/escape.hpp"
#include "engine/formula/written_formula.hpp"
#include "precision/linear_map.hpp"

namespace hadal::detail {

class BigSquarer;
struct BlaSeries;
struct BlaStep;
struct CycleDerivatives;
struct DirectMap;
struct ModulusRange;
struct PassShape;
struct ShortBlaSeries;
struct ViewScale;

struct OrbitPoint {
  std::int64_t index = 0;
  ComplexExp z;
};

// The view of a scene that gives none. The zoom is for an image that is at least as wide as it is high.
struct WholeSetView {
  Decimal re;
  Decimal im;
  Decimal zoom;
};

// What is iterated: z <- z^2 + c, from z = 0. The rest of the engine asks this type for all that depends on that
// choice, so its members are the list of what another formula must supply. Its SIMD form is QuadraticLanes.
// A Number is a Complex or a ComplexExp, and a Real is a double or a FloatExp.
struct Formula {
  Formula() : Formula(WrittenFormula{}) {}
  explicit Formula(WrittenFormula written) : written_(std::make_shared<const WrittenFormula>(std::move(written))) {}
  std::shared_ptr<const WrittenFormula> written_;
  [[nodiscard]] const WrittenFormula& written() const { return *written_; }
  [[nodiscard]] bool is_julia() const { return written_->julia.has_value(); }
  [[nodiscard]] bool is_quadratic() const { return written_->steps == WrittenFormula{}.steps; }
  [[nodiscard]] bool is_mandelbrot() const { return is_quadratic() && !is_julia(); }
  static constexpr const char* name = "the Mandelbrot set z^2 + c";  // For messages.
  static constexpr int power = 2;
  // From one pixel to the next, the smooth count changes by 1 / (distance log_power).
  static constexpr double log_power = std::numbers::ln2;

  // The step and its derivatives.

  template <class Number>
  [[nodiscard]] Number step(const Number& z, const Number& c) const {
    return z * z + c;
  }
  // dz/dc after the step from z. `dc` is 1, or the pixel step for a derivative by pixels.
  template <class Number>
  [[nodiscard]] Number next_derivative(const Number& z, const Number& derivative, const Number& dc) const {
    return z * derivative * 2.0 + dc;
  }
  // The same for dc = 1, with one normalisation in place of three.
  [[nodiscard]] ComplexExp next_derivative(const ComplexExp& z, const ComplexExp& derivative) const {
    const std::int64_t exponent = z.exponent() + derivative.exponent() + 1;
    const std::int64_t unit = std::max<std::int64_t>(exponent, 0);
    const Complex product = z.mantissa() * power_of_two(exponent - unit) * derivative.mantissa();
    return ComplexExp({product.re + power_of_two(-unit), product.im}, unit);
  }
  // The orbit of c in plain MPFR. TaperedOrbit is the fast way.
  [[nodiscard]] BigSquarer mpfr_orbit(const BigComplex& c, std::int64_t bits) const;

  // Escape.

  // An orbit that passes this modulus goes to infinity.
  static constexpr double radius_of_no_return = 2;
  // True unless an orbit can escape and come back, as it can from a diamond that cuts into that disc.
  [[nodiscard]] bool escape_is_final(const Escape& escape) const { return inner_radius(escape) >= radius_of_no_return; }
  // Of an orbit that escaped at this count. It rises by one as log |z| halves, and so has no jumps at a large radius.
  [[nodiscard]] double smooth_count(double count, double log2_modulus) const {
    return count + (1 - std::log2(log2_modulus));
  }
  // Added to the smooth count, this makes it run from n to n + 1 across the points that escape at count n.
  [[nodiscard]] double smooth_count_offset(double escape_radius) const { return std::log2(std::log2(escape_radius)); }
  // The most that the smooth count jumps at the edge of a band, where |z| >= r. It takes the next |z| to be r^2, which
  // may be as little as r^2 - 2.
  [[nodiscard]] double smooth_count_jump(double r) const {
    return r * r - 2 <= 1 ? HUGE_VAL : std::log2(std::log(r * r) / std::log(r * r - 2));
  }

  // Perturbation (K. I. Martin): a point z = Z + delta follows the reference Z by delta <- (2 Z + delta) delta + dc.

  // A point rebases (Zhuoran) when |z| < rebase_factor |delta|, before 2 Z + delta cancels more than a bit.
  static constexpr double rebase_factor = 2;
  // Bounds on the next |delta|, leaving out dc. The lower one is for a point that needs no rebase.
  template <class Real>
  [[nodiscard]] Real greatest_next_delta(const Real& reference, const Real& delta) const {
    return delta * (reference * 2.0 + delta);
  }
  template <class Real>
  [[nodiscard]] Real least_next_delta(const Real& reference, const Real& delta) const {
    return delta * std::max(delta, reference);
  }

  // Bivariate linear approximation (BLA): many iterations of a delta in one step. See bla.hpp.

  // A series converges for deltas below this at each of its inner points. Valid deltas are below 1/32 of it, so four
  // times the clearance keeps them well within the escape radius.
  template <class Real>
  [[nodiscard]] Real delta_bound(const Real& reference, const Real& clearance) const {
    return std::min(reference * 2.0, clearance * 4.0);
  }
  [[nodiscard]] inline ShortBlaSeries one_iteration() const;
  // `first`, which ends at the reference point z, and then one more iteration, or then `second`.
  [[nodiscard]] inline ShortBlaSeries extend(const ShortBlaSeries& first, Complex z, double bound) const;
  [[nodiscard]] BlaSeries merge(const BlaSeries& first, const ComplexExp& z, const FloatExp& bound,
                                const BlaSeries& second) const;
  // The reference's own dz/dc after a series that starts at z.
  [[nodiscard]] ComplexExp derivative_after(const BlaSeries& series, const ComplexExp& z,
                                            const ComplexExp& derivative) const;
  [[nodiscard]] BlaStep bla_step(const OrbitPoint& start, const BlaSeries& series, const ViewScale& view) const;

  // Iteration with no reference orbit. See direct_map.hpp.

  [[nodiscard]] DirectMap direct_map(Complex centre, Complex pixel, const Escape& escape) const;

  // The shape of the whole set. See whole_set.cpp.

  [[nodiscard]] WholeSetView whole_set_view() const;
  // A view that shows these points shows the whole set, with a margin.
  [[nodiscard]] std::vector<Complex> whole_set_outline() const;
  // The width and height of a view about zero that does so. Times its size, it frames a minibrot.
  [[nodiscard]] Complex minibrot_frame() const;
  // The main components are those with a closed form, which have periods up to this.
  static constexpr std::int64_t longest_main_period = 2;
  // A point on the edge of each. As `unit` goes round the unit circle, they draw the edges.
  [[nodiscard]] std::vector<Complex> main_component_edges(Complex unit) const;
  // Whether a disc of values of c is sure to lie within one of them.
  [[nodiscard]] bool is_in_main_component(Complex centre, double radius) const;
  // The tip of the antenna is a Misiurewicz point. So is that of a minibrot, with its period and this preperiod.
  static constexpr Complex tip{-2, 0};
  [[nodiscard]] std::int64_t tip_preperiod(std::int64_t period) const { return period + 1; }

  // Finding nuclei and Misiurewicz points. See roots.hpp.

  // One step of a Taylor ball (knighty): the orbits about z differ from it by a linear part of at most `spread`, and a
  // rest of at most `remainder`.
  [[nodiscard]] inline FloatExp next_remainder(const FloatExp& modulus, const FloatExp& spread,
                                               const FloatExp& remainder) const;
  // Bounds the next |delta| between two orbits of the same c.
  [[nodiscard]] inline ModulusRange next_delta_range(const ModulusRange& reference, const ModulusRange& delta) const;
  // After the step from z, where dz/dc is `derivative`.
  [[nodiscard]] inline CycleDerivatives next_cycle_derivatives(const CycleDerivatives& cycle, const ComplexExp& z,
                                                               const ComplexExp& derivative) const;
  // Claude Heiland-Allen's estimates of a component's size and direction, and of its shape. They take the derivatives
  // from z(1) to z(period) of its nucleus, and dz/dc at the period.
  [[nodiscard]] inline ComplexExp size_estimate(const CycleDerivatives& cycle, const ComplexExp& derivative) const;
  [[nodiscard]] inline bool is_disc(const CycleDerivatives& cycle, const ComplexExp& derivative) const;
  // For two points that a step takes to about the same place: whether they are different preimages of it.
  [[nodiscard]] inline bool is_other_preimage(const ComplexExp& z, const ComplexExp& point) const;

  // Shortcuts that only some formulas have.

  // The approximation transformation (Zhuoran) of a BLA step from index zero to `end`, if that spans the period of a
  // minibrot which holds or meets the view.
  [[nodiscard]] std::optional<DirectMap> transformation(const BlaStep& step, const OrbitPoint& end,
                                                        std::int64_t orbit_length, const ViewScale& view) const;
  // What a series needs that skips passes like the `first` run of a reference orbit of so many bits, if one can.
  [[nodiscard]] std::optional<PassShape> pass_shape(const OrbitPoint& end, const BlaSeries& first,
                                                    std::int64_t bits) const;
  // Whether a point with an attracting cycle never escapes, so that the proofs in interior.hpp apply. Such a cycle
  // attracts the one critical point, zero.
  [[nodiscard]] bool cycles_prove_interior(const Escape& escape) const { return escape_is_final(escape); }
};

}  // namespace hadal::detail
