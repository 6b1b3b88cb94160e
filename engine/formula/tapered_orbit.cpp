#include "engine/formula/tapered_orbit.hpp"

namespace hadal::detail {

TaperedOrbit::TaperedOrbit(const Formula& formula, const BigComplex& pixel, std::int64_t bits, const Job& job,
                           const OrbitState& start)
    : formula_(formula),
      job_(job),
      headroom_(formula.is_julia() ? bits * formula.greatest_degree() : 0),
      bits_(bits + headroom_),
      c_(formula.addend(pixel, bits_ + error_budget::least_reference_bits)),
      narrow_bits_(long_multiplication_bits(job.instructions)),
      start_(start.exact),
      index_(start.index),
      z_(start.z),
      jacobian_{start.derivative, start.conjugate_derivative},
      is_narrow_(start.is_narrow) {
  if (formula.is_julia() && start.index == 0) jump_to({0, pixel, to_floatexp(pixel), ComplexExp({1, 0})});
}

void TaperedOrbit::make_squarer() {
  // With fewer bits, reading the digits at each crease could cost an orbit beside an axis more than a squarer saves.
  constexpr std::int64_t least_folded_bits = 1000;
  const bool can_square = formula_.greatest_degree() == 2 && (!formula_.folds() || bits_ >= least_folded_bits);
  // Only the start of a Julia set's orbit can be beyond what the squarers take.
  if (!can_square || size_of(z_.plain()) > 32) {
    stepper_.emplace(formula_, c_, start_, index_);
  } else {
    const std::int64_t most = is_narrow_ ? narrow_bits_ : std::max(bits_, error_budget::least_reference_bits);
    squarer_ = fastest_squarer(c_, start_, most, job_.instructions, spawner_.spawn());
  }
}

// Beside zero, the derivative of the orbit's own point says nothing about those of the pixels around it.
OrbitPoint TaperedOrbit::point_for_slope() const {
  if (!formula_.is_julia()) return {index_, z_};
  const std::int64_t span_exponent = error_budget::reference_guard_bits - (bits_ - headroom_);
  const std::int64_t least =
      derivative().exponent() + std::min<std::int64_t>(span_exponent, 0) - error_budget::julia_pass_bits;
  return {index_, z_.exponent() < least ? ComplexExp({1, 0}, least) : z_};
}

[[gnu::noinline]] std::int64_t TaperedOrbit::next_growth() const {
  const int degree = formula_.step_at(index_).degree;
  return growth_of(raised(point_for_slope().z, degree - 1) * derivative() * static_cast<double>(degree));
}

[[gnu::noinline]] SquareSigns TaperedOrbit::next_signs() {
  return square_signs(
      formula_.step_at(index_), {index_, z_}, [this] { return state().exact; }, creases_);
}

[[gnu::noinline]] void TaperedOrbit::advance_jacobian() {
  jacobian_ = formula_.next_jacobian(point_for_slope(), creases(), jacobian_, ComplexExp({1, 0}));
}

}  // namespace hadal::detail
