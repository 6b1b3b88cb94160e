#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <memory>
#include <numbers>
#include <optional>
#include <vector>

#include "engine/formula/escape.hpp"
#include "engine/formula/words.hpp"
#include "engine/formula/written_formula.hpp"
#include "precision/linear_map.hpp"

namespace hadal::detail {

struct BlaSeries;
struct BlaStep;
struct DirectMap;
struct PassShape;
struct ShortBlaSeries;
struct ViewScale;

struct OrbitPoint {
  std::int64_t index = 0;
  ComplexExp z;
};

// The most points in a run. More would not make the cost of a kernel's call any less felt.
inline constexpr std::size_t longest_perturbation = 32;

// Consecutive points of a reference orbit from index `first`, and the creases of the whole orbit.
struct OrbitRun {
  std::int64_t first = 0;
  std::span<const ComplexExp> points;
  std::span<const Crease> creases{};
};

// The view of a scene that gives none. The zoom is for an image that is at least as wide as it is high.
struct WholeSetView {
  Decimal re;
  Decimal im;
  Decimal zoom;
};

// What is iterated: a list of steps, each of which applies its words to z and adds c. The rest of the engine asks this
// type for all that depends on them. Its SIMD form is StepwiseLanes, or QuadraticLanes where the one step is ^2.
// It is cheap to copy. A Number is a Complex or a ComplexExp, and a Real is a double or a FloatExp.
class Formula {
 public:
  Formula() : Formula(WrittenFormula()) {}  // z^2 + c
  explicit Formula(WrittenFormula written);

  [[nodiscard]] const WrittenFormula& written() const { return facts_->written; }
  [[nodiscard]] bool is_julia() const { return is_julia_; }
  [[nodiscard]] bool is_quadratic() const { return is_quadratic_; }
  [[nodiscard]] bool is_mandelbrot() const { return is_quadratic_ && !is_julia_; }
  // Whether it has any word but powers, so that dz/dc is a matrix; and whether any of those is a fold.
  [[nodiscard]] bool reflects() const { return facts_->reflects; }
  [[nodiscard]] bool folds() const { return facts_->folds; }

  // The steps.

  // Simplified, and cut to their shortest repeat. A phase is a place in this list.
  [[nodiscard]] std::span<const Step> steps() const { return facts_->steps; }
  // Of the step that leads on from z(index).
  [[nodiscard]] std::size_t phase_at(std::int64_t index) const {
    const std::size_t length = facts_->steps.size();
    return length == 1 ? 0 : (first_phase_ + static_cast<std::size_t>(index)) % length;
  }
  [[nodiscard]] const Step& step_at(std::int64_t index) const { return facts_->steps[phase_at(index)]; }
  [[nodiscard]] int degree_at(std::int64_t index) const { return is_quadratic_ ? 2 : step_at(index).degree; }
  [[nodiscard]] int greatest_degree() const { return facts_->greatest_degree; }
  // The same formula for an orbit that begins with the step at this phase.
  [[nodiscard]] Formula from_phase(std::size_t phase) const;

  // The c of a pixel. A Julia set's constant is rounded to so many bits.
  [[nodiscard]] Complex addend(Complex pixel) const { return is_julia_ ? facts_->julia : pixel; }
  [[nodiscard]] BigComplex addend(const BigComplex& pixel, std::int64_t bits) const;
  template <class Number>
  [[nodiscard]] Number step(std::int64_t index, const Number& z, const Number& c) const {
    return (is_quadratic_ ? z * z : after_words(step_at(index), z)) + c;
  }
  // The derivative by z of the step from this point, which has these creases.
  [[nodiscard]] LinearMap slope(const OrbitPoint& point, std::span<const Crease> creases) const;
  // The derivative by the pixel after that step. `dc` is 1, or the pixel step; a Julia set adds none.
  [[nodiscard]] LinearMap next_jacobian(const OrbitPoint& point, std::span<const Crease> creases,
                                        const LinearMap& jacobian, const ComplexExp& dc) const;
  // The same for z^2 + c and dc = 1, with one normalisation.
  [[nodiscard]] ComplexExp next_derivative(const ComplexExp& z, const ComplexExp& derivative) const {
    const std::int64_t exponent = z.exponent() + derivative.exponent() + 1;
    const std::int64_t unit = std::max<std::int64_t>(exponent, 0);
    const Complex product = z.mantissa() * power_of_two(exponent - unit) * derivative.mantissa();
    return ComplexExp({product.re + power_of_two(-unit), product.im}, unit);
  }

  // Escape.

  // An orbit of zero that passes this modulus goes to infinity. In a Julia set that takes julia_bound().
  static constexpr double radius_of_no_return = 2;
  [[nodiscard]] double julia_bound() const { return facts_->julia_bound; }
  // True unless an orbit can escape and come back, as it can from a diamond that cuts into that disc.
  [[nodiscard]] bool escape_is_final(const Escape& escape) const { return inner_radius(escape) >= julia_bound(); }
  // A step from within this modulus stays within 2^800, which leaves its derivative room in a double.
  [[nodiscard]] double greatest_plain_modulus() const { return power_of_two(800 / greatest_degree()); }

  // The mean of the logarithms of the degrees. From one pixel to the next, the smooth count changes by
  // 1 / (distance log_degree).
  [[nodiscard]] double log2_degree() const { return facts_->log2_degree; }
  [[nodiscard]] double log_degree() const { return log2_degree() * std::numbers::ln2; }
  // A count in which each step weighs as much as the logarithm of its degree, over their mean.
  [[nodiscard]] double weighted_count(double count) const {
    return count + facts_->count_shifts[phase_at(static_cast<std::int64_t>(count))];
  }
  // Of an orbit that escaped at this count. It has no jumps at a large radius.
  [[nodiscard]] double smooth_count(double count, double log2_modulus) const {
    return weighted_count(count) + (1 - std::log2(log2_modulus) / log2_degree());
  }
  // Added to the smooth count, this makes it run from n to n + 1 across the points that escape at count n, if all the
  // steps have one degree.
  [[nodiscard]] double smooth_count_offset(double escape_radius) const {
    return std::log2(std::log2(escape_radius)) / log2_degree();
  }
  // The most that the smooth count jumps at the edge of a band, where |z| >= r.
  [[nodiscard]] double smooth_count_jump(double r) const;

  // Bivariate linear approximation (BLA): many iterations of a delta in one step. See bla.hpp.

  // A series converges for deltas below this at each of its inner points. Valid deltas are below 1/32 of it, so four
  // times the clearance keeps them well within the escape radius.
  template <class Real>
  [[nodiscard]] Real delta_bound(const Real& reference, const Real& clearance) const {
    return std::min(reference * 2.0, clearance * 4.0);
  }
  [[nodiscard]] inline ShortBlaSeries one_iteration() const;
  // For ^2: `first`, which ends at the reference point z, and then one more iteration.
  [[nodiscard]] inline ShortBlaSeries extend(const ShortBlaSeries& first, Complex z, double bound) const;
  // `first`, which ends at the joint, and then `second`. The creases are those of the whole orbit.
  [[nodiscard]] BlaSeries merge(const BlaSeries& first, const OrbitPoint& joint, const FloatExp& bound,
                                const BlaSeries& second, std::span<const Crease> creases = {}) const;
  // For z^2 + c: the reference's own dz/dc after a series that starts at z.
  [[nodiscard]] ComplexExp derivative_after(const BlaSeries& series, const ComplexExp& z,
                                            const ComplexExp& derivative) const;
  [[nodiscard]] BlaStep bla_step(const OrbitPoint& start, const BlaSeries& series, const ViewScale& view) const;

  // Iteration with no reference orbit. See direct_map.hpp.

  [[nodiscard]] DirectMap direct_map(Complex centre, Complex pixel, const Escape& escape) const;

  // The shape of the whole set. See whole_set.cpp.

  // For an image so many times as wide as it is high.
  [[nodiscard]] WholeSetView whole_set_view(double aspect = 1) const;
  // A view that shows these points shows the whole set, with a margin.
  [[nodiscard]] std::vector<Complex> whole_set_outline() const;
  // The rest of this part is for z^2 + c alone. Its main components are those with a closed form, which have periods up
  // to this.
  static constexpr std::int64_t longest_main_period = 2;
  // A point on the edge of each. As `unit` goes round the unit circle, they draw the edges.
  [[nodiscard]] std::vector<Complex> main_component_edges(Complex unit) const;
  // Whether a disc of values of c is sure to lie within one of them.
  [[nodiscard]] bool is_in_main_component(Complex centre, double radius) const;
  // The tip of the antenna is a Misiurewicz point. So is that of a minibrot, with its period and this preperiod.
  static constexpr Complex tip{-2, 0};
  [[nodiscard]] std::int64_t tip_preperiod(std::int64_t period) const { return period + 1; }

  // Shortcuts that only some formulas have.

  // The approximation transformation (Zhuoran) of a BLA step from index zero to `end`, if that spans the period of a
  // minibrot which holds or meets the view.
  [[nodiscard]] std::optional<DirectMap> transformation(const BlaStep& step, const OrbitPoint& end,
                                                        std::int64_t orbit_length, const ViewScale& view) const;
  // For z^2 + c: what a series needs that skips passes like the `first` run of a reference orbit of so many bits, if
  // one can.
  [[nodiscard]] std::optional<PassShape> pass_shape(const OrbitPoint& end, const BlaSeries& first,
                                                    std::int64_t bits) const;
  // Whether a point with an attracting cycle never escapes, so that the proofs in interior.hpp apply. Such a cycle
  // attracts the one critical point, zero.
  [[nodiscard]] bool cycles_prove_interior(const Escape& escape) const {
    return is_mandelbrot() && escape_is_final(escape);
  }

 private:
  struct Facts {
    WrittenFormula written{};
    std::vector<Step> steps;
    std::vector<double> count_shifts{};  // By phase: the weighted count less the count.
    bool reflects = false;
    bool folds = false;
    int greatest_degree = 2;
    double log2_degree = 1;
    Complex julia{0, 0};
    double julia_bound = radius_of_no_return;
  };

  std::shared_ptr<const Facts> facts_;
  std::size_t first_phase_ = 0;
  bool is_quadratic_ = true;  // These two are asked in inner loops.
  bool is_julia_ = false;
};

}  // namespace hadal::detail
