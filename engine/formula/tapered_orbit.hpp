#pragma once

#include <algorithm>
#include <cassert>
#include <limits>
#include <optional>
#include <utility>
#include <variant>

#include "engine/accuracy/error_budget.hpp"
#include "engine/formula/big_stepper.hpp"
#include "engine/formula/folded_square.hpp"
#include "engine/job/job.hpp"
#include "engine/job/spawner.hpp"
#include "precision/fastest_squarer.hpp"

namespace hadal::detail {

// Where a TaperedOrbit is. Going on from here gives the same digits as not having stopped.
struct OrbitState {
  std::int64_t index = 0;
  BigComplex exact{BigFloat(0.0, MPFR_PREC_MIN), BigFloat(0.0, MPFR_PREC_MIN)};
  ComplexExp z{};                     // Rounded to 53 bits.
  ComplexExp derivative{};            // dz/dc
  bool is_narrow = false;             // Whether it has tapered from beyond the range of long multiplication into it.
  ComplexExp conjugate_derivative{};  // dz/d(conj c), which only reflections bring.
};

// The orbit of a pixel in big numbers, with its derivative in floatexp. An error e in z acts like moving the pixel by
// e / |dz/dc|, so each doubling of the derivative frees a bit of precision: the rounding of every step moves it by
// 2^-bits. In a Julia set the derivative is by z(0). It may fall far below 1, and the precision then rises.
class TaperedOrbit {
 public:
  TaperedOrbit(const Formula& formula, const BigComplex& pixel, std::int64_t bits, const Job& job,
               const OrbitState& start = {});

  // Steps until `ends_run()`, which is asked after each step. Throws Cancelled. The squarers take |z| up to 64.
  template <class EndsRun>
  void run(EndsRun ends_run) {
    while (true) {
      if (!squarer_ && !stepper_) make_squarer();
      const auto run_squarer = [&](auto& squarer) { return run_with(squarer, ends_run); };
      if (stepper_ ? run_squarer(*stepper_) : std::visit(run_squarer, *squarer_)) return;
      jump_to(state());
      is_narrow_ = !is_narrow_;
    }
  }
  void step() {
    run([] { return true; });
  }

  // Frees the second thread that its steps may use, for a while without any.
  void pause() {
    const auto dismiss = [](auto& squarer) {
      if constexpr (requires { squarer.dismiss_partner(); }) squarer.dismiss_partner();
    };
    if (squarer_) std::visit(dismiss, *squarer_);
  }

  void jump_to(const OrbitState& state) {
    job_.throw_if_stopped();
    start_ = state.exact;
    squarer_.reset();
    stepper_.reset();
    index_ = state.index;
    z_ = state.z;
    jacobian_ = {state.derivative, state.conjugate_derivative};
  }

  [[nodiscard]] std::int64_t index() const { return index_; }
  [[nodiscard]] const ComplexExp& z() const { return z_; }
  [[nodiscard]] const LinearMap& jacobian() const { return jacobian_; }
  // The Jacobian as one number. With reflections, only its size has a meaning.
  [[nodiscard]] const ComplexExp& derivative() const { return jacobian_.larger_part(); }
  // How often the derivative has doubled.
  [[nodiscard]] std::int64_t growth() const { return std::max<std::int64_t>(derivative().exponent(), 0); }
  // These two are of the last step.
  [[nodiscard]] std::span<const Crease> creases() const { return stepper_ ? stepper_->creases() : creases_; }
  [[nodiscard]] LinearMap slope() const { return formula_.slope({index_ - 1, last_z_}, creases()); }
  // The orbit has escaped for good, and one more step might pass what the squarers take.
  [[nodiscard]] bool is_far() const { return size_of(z_.plain()) > 8; }
  // True some hundred times a second, or more often.
  [[nodiscard]] bool is_time_to_report() const { return (index_ & (bits_ > 1 << 16 ? 3 : 1023)) == 0; }

  [[nodiscard]] OrbitState state() const {
    const auto exact = [](const auto& squarer) { return squarer.exact(); };
    BigComplex z = squarer_ ? std::visit(exact, *squarer_) : stepper_ ? stepper_->exact() : start_;
    return {index_, std::move(z), z_, jacobian_.p, is_narrow_, jacobian_.q};
  }

 private:
  // The bits that a step with this derivative saves.
  [[nodiscard]] std::int64_t growth_of(const ComplexExp& derivative) const {
    return std::max<std::int64_t>(derivative.exponent() + headroom_, 0);
  }
  void make_squarer();
  // For all formulas but z^2 + c. The Jacobian must wait for the step, which tells on which side of each fold z is.
  [[nodiscard]] OrbitPoint point_for_slope() const;
  [[nodiscard]] std::int64_t next_growth() const;
  SquareSigns next_signs();
  void advance_jacobian();

  // One loop with all else inlined, so that the small numbers are worked out while the squarer's products wait.
  // Gives false if it stops early, because the other kind of squarer is due. The margin keeps such changes rare.
  template <class Squarer, class EndsRun>
  [[gnu::flatten]] bool run_with(Squarer& squarer, EndsRun ends_run) {
    const bool is_only_kind = stepper_ || bits_ <= narrow_bits_;
    const std::int64_t least = is_narrow_ || is_only_kind ? 0 : narrow_bits_ * 7 / 8;
    const std::int64_t most = is_narrow_ ? narrow_bits_ : std::numeric_limits<std::int64_t>::max();
    const bool is_mandelbrot = formula_.is_mandelbrot();
    do {
      assert(stepper_ || abs(z_.plain()) <= 64);
      job_.throw_if_stopped();
      const ComplexExp derivative = is_mandelbrot ? formula_.next_derivative(z_, jacobian_.p) : ComplexExp();
      const std::int64_t growth = is_mandelbrot ? growth_of(derivative) : next_growth();
      const std::int64_t bits = std::max(bits_ - growth, error_budget::least_reference_bits);
      if (bits < least || bits > most) return false;
      if constexpr (!std::is_same_v<Squarer, BigStepper>) {
        const SquareSigns signs = formula_.is_quadratic() ? SquareSigns() : next_signs();
        if (signs.negates_re) squarer.swap_parts();
        if (signs.negates_im) squarer.conjugate();
      }
      squarer.step(bits);
      if (is_mandelbrot) {
        jacobian_.p = derivative;
      } else {
        advance_jacobian();
      }
      last_z_ = std::exchange(z_, squarer.rounded());
      ++index_;
    } while (!ends_run());
    return true;
  }

  Formula formula_;
  const Job& job_;
  std::int64_t headroom_;  // How far the precision may rise.
  std::int64_t bits_;      // The most, with that.
  BigComplex c_;
  std::int64_t narrow_bits_;
  Spawner spawner_;
  BigComplex start_;
  std::optional<AnySquarer> squarer_;  // Made for the first step from `start_`, since another jump may come first.
  std::optional<BigStepper> stepper_;  // In its place, where the squarers do not serve.
  std::vector<Crease> creases_;        // Of the squarer's last step.
  std::int64_t index_;
  ComplexExp z_;
  ComplexExp last_z_;
  LinearMap jacobian_;
  bool is_narrow_;
};

}  // namespace hadal::detail
