#pragma once

#include <algorithm>
#include <cassert>
#include <limits>
#include <optional>
#include <variant>

#include "engine/accuracy/error_budget.hpp"
#include "engine/formula/formula.hpp"
#include "engine/job/job.hpp"
#include "engine/job/spawner.hpp"
#include "precision/fastest_squarer.hpp"

namespace hadal::detail {

// Where a TaperedOrbit is. Going on from here gives the same digits as not having stopped.
struct OrbitState {
  std::int64_t index = 0;
  BigComplex exact{BigFloat(0.0, MPFR_PREC_MIN), BigFloat(0.0, MPFR_PREC_MIN)};
  ComplexExp z{};           // Rounded to 53 bits.
  ComplexExp derivative{};  // dz/dc
  bool is_narrow = false;   // Whether it has tapered from beyond the range of long multiplication into it.
};

// The orbit of c in big numbers, with its derivative in floatexp. An error e in z acts like moving c by e / |dz/dc|, so
// each doubling of the derivative frees a bit of precision: the rounding of every step moves c by 2^-bits.
class TaperedOrbit {
 public:
  TaperedOrbit(const Formula& formula, const BigComplex& c, std::int64_t bits, const Job& job,
               const OrbitState& start = {})
      : formula_(formula),
        c_(c),
        job_(job),
        bits_(bits),
        narrow_bits_(long_multiplication_bits(job.instructions)),
        start_(start.exact),
        index_(start.index),
        z_(start.z),
        derivative_(start.derivative),
        is_narrow_(start.is_narrow) {}

  // Steps until `ends_run()`, which is asked after each step. Throws Cancelled. The squarers take |z| up to 64.
  template <class EndsRun>
  void run(EndsRun ends_run) {
    while (true) {
      if (!squarer_) {
        const std::int64_t most = is_narrow_ ? narrow_bits_ : std::max(bits_, error_budget::least_reference_bits);
        squarer_ = fastest_squarer(c_, start_, most, job_.instructions, spawner_.spawn());
      }
      if (std::visit([&](auto& squarer) { return run_with(squarer, ends_run); }, *squarer_)) return;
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
    index_ = state.index;
    z_ = state.z;
    derivative_ = state.derivative;
  }

  [[nodiscard]] std::int64_t index() const { return index_; }
  [[nodiscard]] const ComplexExp& z() const { return z_; }
  [[nodiscard]] const ComplexExp& derivative() const { return derivative_; }
  // How often the derivative has doubled.
  [[nodiscard]] std::int64_t growth() const { return growth_of(derivative_); }
  // The orbit has escaped for good, and one more step might pass what the squarers take.
  [[nodiscard]] bool is_far() const { return size_of(z_.plain()) > 8; }
  // True some hundred times a second, or more often.
  [[nodiscard]] bool is_time_to_report() const { return (index_ & (bits_ > 1 << 16 ? 3 : 1023)) == 0; }

  [[nodiscard]] OrbitState state() const {
    const auto exact = [](const auto& squarer) { return squarer.exact(); };
    return {index_, squarer_ ? std::visit(exact, *squarer_) : start_, z_, derivative_, is_narrow_};
  }

 private:
  static std::int64_t growth_of(const ComplexExp& derivative) {
    return std::max<std::int64_t>(derivative.exponent(), 0);
  }

  // One loop with all else inlined, so that the small numbers are worked out while the squarer's products wait.
  // Gives false if it stops early, because the other kind of squarer is due. The margin keeps such changes rare.
  template <class Squarer, class EndsRun>
  [[gnu::flatten]] bool run_with(Squarer& squarer, EndsRun ends_run) {
    const std::int64_t least = is_narrow_ || bits_ <= narrow_bits_ ? 0 : narrow_bits_ * 7 / 8;
    const std::int64_t most = is_narrow_ ? narrow_bits_ : std::numeric_limits<std::int64_t>::max();
    do {
      assert(abs(z_.plain()) <= 64);
      job_.throw_if_stopped();
      const ComplexExp derivative = formula_.next_derivative(z_, derivative_);
      const std::int64_t bits = std::max(bits_ - growth_of(derivative), error_budget::least_reference_bits);
      if (bits < least || bits > most) return false;
      derivative_ = derivative;
      squarer.step(bits);
      z_ = squarer.rounded();
      ++index_;
    } while (!ends_run());
    return true;
  }

  Formula formula_;
  BigComplex c_;
  const Job& job_;
  std::int64_t bits_;
  std::int64_t narrow_bits_;
  Spawner spawner_;
  BigComplex start_;
  std::optional<AnySquarer> squarer_;  // Made for the first step from `start_`, since another jump may come first.
  std::int64_t index_;
  ComplexExp z_;
  ComplexExp derivative_;
  bool is_narrow_;
};

}  // namespace hadal::detail
