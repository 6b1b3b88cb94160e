// The kernel that turns last values into smooth counts and distances.
// Highway includes this file once for each instruction set.
#if defined(HADAL_KERNELS_RESULTS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef HADAL_KERNELS_RESULTS_INL
#undef HADAL_KERNELS_RESULTS_INL
#else
#define HADAL_KERNELS_RESULTS_INL
#endif

#include <numbers>

#include "engine/kernels/direct-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace hadal::detail::HWY_NAMESPACE {

template <class FormulaLanes>
std::size_t write_results(Batch& batch, Escape escape, double limit, bool flip, Escaped escaped, Field& field) {
  const NumberColumns values = values_of(batch);
  const NumberColumns derivatives = derivatives_of(batch);
  assert(!batch.floatexp);
  // One step beyond the greatest radius, 1e100, reaches 1e200, whose square is out of range. In units of 2^300 (2e90),
  // the squares of all values from 1e40 to 1e200 are in range.
  const double unit_exponent = escape.radius > 1e40 ? 300 : 0;
  const Doubles shrink = power_of_two(splat(-unit_exponent));
  double* const smooth = batch[Column::count];
  const std::size_t size = batch.size;
  const double* const ids = batch[Column::id];
  const bool escapes = field.holds_escapes();
  // The smooth counts are about to replace the whole ones.
  for (std::size_t i = 0; escapes && i < size; ++i) {
    field.set_escape(static_cast<std::size_t>(ids[i]), smooth[i], {values.re[i], values.im[i]});
  }
  std::size_t undecided = 0;
  for (std::size_t i = 0; i < size; i += lanes) {
    const ComplexLanes last = values.load(i);
    const Doubles count = hn::Load(doubles, smooth + i);
    Truths held = escape.norm == EscapeNorm::manhattan ? is_within<EscapeNorm::manhattan>(last, escape.radius)
                                                       : is_within<EscapeNorm::euclidean>(last, escape.radius);
    if (escaped != Escaped::by_value) held = hn::FirstN(doubles, escaped == Escaped::yes ? 0 : lanes);
    held = hn::Or(held, count > splat(limit));
    undecided += hn::CountTrue(doubles, hn::And(held, in_batch(i, size)));

    const ComplexLanes z = last * shrink;
    const Doubles log2_z = hn::MulAdd(fast_log2(norm(z)), splat(0.5), splat(unit_exponent));
    hn::Store(hn::IfThenElse(held, hn::Inf(doubles), FormulaLanes::smooth_count(count, log2_z)), doubles, smooth + i);
    if (!batch.derivative) continue;
    // z ln|z| / derivative. A derivative that has overflowed means a distance of zero.
    const ComplexLanes derivative = derivatives.load(i) * shrink;
    const ComplexLanes distance = z * (ComplexLanes{derivative.re, hn::Neg(derivative.im)} *
                                       (log2_z * splat(std::numbers::ln2) / norm(derivative)));
    const Truths known = hn::AndNot(held, hn::Abs(distance.re) + hn::Abs(distance.im) < splat(1e38));
    derivatives.store(i, select(known, distance, splat(Complex{0, 0})));
  }

  double* const counts_out = field.smooth.data();
  for (std::size_t i = 0; i < size; ++i) counts_out[static_cast<std::int64_t>(ids[i])] = smooth[i];
  for (std::size_t i = 0; escapes && i < size; ++i) {
    if (std::isinf(smooth[i])) field.set_no_escape(static_cast<std::size_t>(ids[i]));
  }
  if (!batch.derivative) return undecided;
  float* const x_out = field.distance_x.data();
  float* const y_out = field.distance_y.data();
  const double up = flip ? -1 : 1;
  for (std::size_t i = 0; i < size; ++i) {
    const auto id = static_cast<std::int64_t>(ids[i]);
    x_out[id] = static_cast<float>(derivatives.re[i]);
    y_out[id] = static_cast<float>(derivatives.im[i] * up);
  }
  return undecided;
}

}  // namespace hadal::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
