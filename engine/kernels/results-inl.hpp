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
std::size_t write_results(Batch& batch, const IterationSettings& iteration, const Viewport& viewport, double limit,
                          Escaped escaped, Field& field) {
  const NumberColumns values = values_of(batch);
  const NumberColumns derivatives = derivatives_of(batch);
  assert(!batch.floatexp);
  const Escape escape = iteration.escape;
  const Doubles per_doubling = splat(1 / iteration.formula.log2_degree());
  const bool is_hybrid = iteration.formula.steps().size() > 1;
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

    const Doubles unit_exponent = FormulaLanes::unit_exponent(last, escape.radius);
    const Doubles shrink = power_of_two(hn::Neg(unit_exponent));
    const ComplexLanes z = last * shrink;
    const Doubles log2_z = hn::MulAdd(fast_log2(norm(z)), splat(0.5), unit_exponent);
    for (std::size_t j = i; is_hybrid && j < std::min(i + lanes, size); ++j)
      smooth[j] = iteration.formula.weighted_count(smooth[j]);
    const Doubles smooth_count =
        hn::Load(doubles, smooth + i) + hn::NegMulAdd(fast_log2(log2_z), per_doubling, splat(1));
    hn::Store(hn::IfThenElse(held, hn::Inf(doubles), smooth_count), doubles, smooth + i);
    if (!batch.derivative) continue;
    std::array<ComplexLanes, FormulaLanes::tangents> tangent;
    for (std::size_t t = 0; t < tangent.size(); ++t) tangent[t] = derivatives_of(batch, t).load(i) * shrink;
    // A derivative that has overflowed means a distance of zero.
    const ComplexLanes distance = FormulaLanes::distance(z, log2_z * splat(std::numbers::ln2), tangent);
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
  for (std::size_t i = 0; viewport.stretch.factor != 1 && i < size; ++i) {
    const Complex distance = viewport.unstretched_distance({derivatives.re[i], derivatives.im[i]});
    derivatives.re[i] = distance.re;
    derivatives.im[i] = distance.im;
  }
  const double up = viewport.flip ? -1 : 1;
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
