// The kernel that turns last values into smooth counts and distances. Highway includes it once for each instruction
// set.
#if defined(HADAL_ITERATION_RESULTS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef HADAL_ITERATION_RESULTS_INL
#undef HADAL_ITERATION_RESULTS_INL
#else
#define HADAL_ITERATION_RESULTS_INL
#endif

#include <array>
#include <cmath>
#include <numbers>

#include "engine/iteration/loop-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace hadal::detail::HWY_NAMESPACE {

// log2 of a positive normal number, within 1e-10. Highway's is exact to the last digits, and three times the work.
HWY_INLINE Doubles fast_log2(Doubles value) {
  const Doubles exponent = exponent_of(value * splat(std::numbers::sqrt2));
  const Doubles unit = power_of_two(exponent);
  // log2(m) = 2 atanh(t) / ln 2 with t = (m - 1) / (m + 1), which is below 0.172.
  const Doubles t = (value - unit) / (value + unit);
  const Doubles t2 = t * t;
  Doubles series = splat(2 * std::numbers::log2e / 11);
  for (const int odd : {9, 7, 5, 3, 1}) series = hn::MulAdd(series, t2, splat(2 * std::numbers::log2e / odd));
  return hn::MulAdd(series, t, exponent);
}

inline std::size_t write_results(Batch& batch, const Course& course, const Results& results, Escaped escaped) {
  const NumberColumns values = values_of(batch);
  const NumberColumns derivatives = derivatives_of(batch);
  const Escape escape = course.escape;
  const double limit = course.limit;
  // A step beyond radius 1e100 has no square in range.
  const double unit_exponent = escape.radius > 1e40 ? 300 : 0;
  const Doubles shrink = power_of_two(splat(-unit_exponent));
  double* const smooth = batch[Column::count];
  const std::size_t size = batch.size;
  const double* const ids = batch[Column::id];
  const bool escapes = results.wants_escapes();
  // The smooth counts are about to replace the whole ones.
  for (std::size_t i = 0; escapes && i < size; ++i) {
    results.write_escape(static_cast<std::size_t>(ids[i]), smooth[i], {values.re[i], values.im[i]});
  }
  std::size_t undecided = 0;
  for (std::size_t i = 0; i < size; i += lanes) {
    const ComplexLanes whole = values.load(i);
    const Doubles count = hn::Load(doubles, smooth + i);
    Truths held = escape.norm == EscapeNorm::manhattan ? is_within<EscapeNorm::manhattan>(whole, escape.radius)
                                                       : is_within<EscapeNorm::euclidean>(whole, escape.radius);
    if (escaped != Escaped::by_value) held = hn::FirstN(doubles, escaped == Escaped::yes ? 0 : lanes);
    held = hn::Or(held, count > splat(limit));
    undecided += hn::CountTrue(doubles, hn::And(held, in_batch(i, size)));

    const ComplexLanes z = whole * shrink;
    const Doubles log2_z = hn::MulAdd(fast_log2(norm(z)), splat(0.5), splat(unit_exponent));
    hn::Store(hn::IfThenElse(held, hn::Inf(doubles), count + (splat(1) - fast_log2(log2_z))), doubles, smooth + i);
    if (!batch.derivative) continue;
    // z ln|z| / derivative. A derivative that has overflowed means a distance of zero.
    const ComplexLanes slope = derivatives.load(i) * shrink;
    const ComplexLanes distance =
        z * (ComplexLanes{slope.re, hn::Neg(slope.im)} * (log2_z * splat(std::numbers::ln2) / norm(slope)));
    const Truths known = hn::AndNot(held, hn::Abs(distance.re) + hn::Abs(distance.im) < splat(1e38));
    derivatives.store(i, select(known, distance, splat(Complex{0, 0})));
  }

  for (std::size_t i = 0; i < size; ++i) results.smooth[static_cast<std::int64_t>(ids[i])] = smooth[i];
  for (std::size_t i = 0; escapes && i < size; ++i) {
    if (std::isinf(smooth[i])) results.write_no_escape(static_cast<std::size_t>(ids[i]));
  }
  if (!batch.derivative) return undecided;
  const double up = course.flip ? -1 : 1;
  for (std::size_t i = 0; i < size; ++i) {
    const auto id = static_cast<std::int64_t>(ids[i]);
    results.distance_x[id] = static_cast<float>(derivatives.re[i]);
    results.distance_y[id] = static_cast<float>(derivatives.im[i] * up);
  }
  return undecided;
}

}  // namespace hadal::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
