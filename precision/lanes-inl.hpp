// Complex and ComplexExp, one to a SIMD lane. Highway includes this file once for each instruction set.
#if defined(HADAL_PRECISION_LANES_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef HADAL_PRECISION_LANES_INL
#undef HADAL_PRECISION_LANES_INL
#else
#define HADAL_PRECISION_LANES_INL
#endif

#include <hwy/highway.h>

#include <numbers>

#include "precision/floatexp.hpp"

HWY_BEFORE_NAMESPACE();
namespace hadal::detail::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

template <class T>
using Tag = hn::ScalableTag<T>;
using Doubles = hn::Vec<Tag<double>>;
using Truths = hn::Mask<Tag<double>>;

inline constexpr Tag<double> doubles;
inline constexpr Tag<std::uint64_t> words;
inline constexpr std::size_t lanes = hn::MaxLanes(doubles);

HWY_INLINE Doubles splat(double value) { return hn::Set(doubles, value); }

template <class V>
struct ComplexOf {
  V re;
  V im;
};
using ComplexLanes = ComplexOf<Doubles>;

HWY_INLINE ComplexLanes splat(Complex value) { return {splat(value.re), splat(value.im)}; }

// T is float or double.
template <class T>
HWY_INLINE ComplexOf<hn::Vec<Tag<T>>> splat_as(Complex value) {
  return {hn::Set(Tag<T>(), static_cast<T>(value.re)), hn::Set(Tag<T>(), static_cast<T>(value.im))};
}

template <class V>
HWY_INLINE ComplexOf<V> operator+(ComplexOf<V> a, ComplexOf<V> b) {
  return {a.re + b.re, a.im + b.im};
}

template <class V>
HWY_INLINE ComplexOf<V> operator-(ComplexOf<V> a, ComplexOf<V> b) {
  return {a.re - b.re, a.im - b.im};
}

template <class V>
HWY_INLINE ComplexOf<V> operator*(ComplexOf<V> a, ComplexOf<V> b) {
  return {hn::NegMulAdd(a.im, b.im, a.re * b.re), hn::MulAdd(a.im, b.re, a.re * b.im)};
}

template <class V>
HWY_INLINE ComplexOf<V> operator*(ComplexOf<V> a, V b) {
  return {a.re * b, a.im * b};
}

template <class V>
HWY_INLINE ComplexOf<V> times(ComplexOf<V> a, int factor) {
  return a * hn::Set(hn::DFromV<V>(), static_cast<hn::TFromV<V>>(factor));
}

HWY_INLINE Doubles squared(Doubles a) { return a * a; }

template <class V>
HWY_INLINE ComplexOf<V> squared(ComplexOf<V> a) {
  return {hn::NegMulAdd(a.im, a.im, a.re * a.re), (a.re + a.re) * a.im};
}

// a * b + c
template <class V>
HWY_INLINE ComplexOf<V> mul_add(ComplexOf<V> a, ComplexOf<V> b, ComplexOf<V> c) {
  return {hn::MulAdd(a.re, b.re, hn::NegMulAdd(a.im, b.im, c.re)),
          hn::MulAdd(a.re, b.im, hn::MulAdd(a.im, b.re, c.im))};
}

template <class V>
HWY_INLINE V norm(ComplexOf<V> a) {
  return hn::MulAdd(a.re, a.re, a.im * a.im);
}

HWY_INLINE ComplexLanes conj(ComplexLanes a) { return {a.re, hn::Neg(a.im)}; }
HWY_INLINE Doubles dot(ComplexLanes a, ComplexLanes b) { return hn::MulAdd(a.re, b.re, a.im * b.im); }

template <class V>
HWY_INLINE V size_of(ComplexOf<V> a) {
  return hn::Max(hn::Abs(a.re), hn::Abs(a.im));
}

template <class M, class V>
HWY_INLINE ComplexOf<V> select(M mask, ComplexOf<V> yes, ComplexOf<V> no) {
  return {hn::IfThenElse(mask, yes.re, no.re), hn::IfThenElse(mask, yes.im, no.im)};
}

// a * b - c with one rounding, for a c near the product. Without FMA, Dekker's halves give exact partial products.
HWY_INLINE Doubles product_less(Doubles a, Doubles b, Doubles c) {
#if HWY_NATIVE_FMA
  return hn::MulSub(a, b, c);
#else
  const auto upper_half = [](Doubles x) HWY_ATTR {
    const Doubles scaled = x * splat(0x1p27 + 1);
    return scaled - (scaled - x);
  };
  const Doubles a_high = upper_half(a), a_low = a - a_high;
  const Doubles b_high = upper_half(b), b_low = b - b_high;
  return (((a_high * b_high - c) + a_high * b_low) + a_low * b_high) + a_low * b_low;
#endif
}

// Exponents are whole numbers held in doubles. Added to 2^52, such a number is in the low bits of the sum; this
// converts it on every instruction set, where a 64-bit conversion needs AVX-512.
inline constexpr double biased_units = 0x1p52 + 1023;

// 2^exponent; zero below the normal doubles, and at most 2^1023.
HWY_INLINE Doubles power_of_two(Doubles exponent) {
  const Doubles biased = hn::Min(hn::Max(exponent, splat(-1023)), splat(1023)) + splat(biased_units);
  return hn::BitCast(doubles, hn::ShiftLeft<52>(hn::BitCast(words, biased)));
}

// The floor of log2 of a positive normal double.
HWY_INLINE Doubles exponent_of(Doubles value) {
  const Doubles field = hn::BitCast(doubles, hn::ShiftRight<52>(hn::BitCast(words, value)));
  return hn::Or(field, splat(0x1p52)) - splat(biased_units);
}

// 1 / sqrt(value) within 4%, by halving the exponent. Zero gives about 2^511.
HWY_INLINE Doubles rough_reciprocal_root(Doubles value) {
  return hn::BitCast(doubles, hn::Set(words, 0x5FE6EB50C7B537A9) - hn::ShiftRight<1>(hn::BitCast(words, value)));
}

// mantissa * 2^exponent. Arithmetic leaves the mantissa as it falls: normalise after a few operations.
struct ComplexExpLanes {
  ComplexLanes mantissa;
  Doubles exponent;
};

HWY_INLINE ComplexExpLanes splat(const ComplexExp& value) {
  return {splat(value.mantissa()), splat(static_cast<double>(value.exponent()))};
}

// The same value with a mantissa of size 1 to 2, or zero with the exponent of a floatexp zero.
HWY_INLINE ComplexExpLanes normalised(ComplexExpLanes a) {
  const Doubles shift = exponent_of(size_of(a.mantissa));
  const Doubles least = splat(static_cast<double>(ComplexExp::zero_exponent));
  return {a.mantissa * power_of_two(hn::Neg(shift)),
          hn::IfThenElse(shift < splat(-1022), least, hn::Max(a.exponent + shift, least))};
}

// The value divided by 2^unit.
HWY_INLINE ComplexLanes plain(ComplexExpLanes a, Doubles unit) { return a.mantissa * power_of_two(a.exponent - unit); }

HWY_INLINE ComplexExpLanes operator+(ComplexExpLanes a, ComplexExpLanes b) {
  const Doubles unit = hn::Max(a.exponent, b.exponent);
  return {plain(a, unit) + plain(b, unit), unit};
}

HWY_INLINE ComplexExpLanes operator*(ComplexExpLanes a, ComplexExpLanes b) {
  return {a.mantissa * b.mantissa, a.exponent + b.exponent};
}

HWY_INLINE ComplexExpLanes times(ComplexExpLanes a, int factor) { return {times(a.mantissa, factor), a.exponent}; }
HWY_INLINE ComplexExpLanes squared(ComplexExpLanes a) { return {squared(a.mantissa), a.exponent + a.exponent}; }
HWY_INLINE ComplexExpLanes mul_add(ComplexExpLanes a, ComplexExpLanes b, ComplexExpLanes c) { return a * b + c; }

// Kernels are written once for both forms of number, ComplexLanes and ComplexExpLanes.
template <class Number>
inline constexpr bool is_floatexp = std::is_same_v<Number, ComplexExpLanes>;

// mantissa * 2^exponent, for a mantissa that has been through `fold`.
template <class Number>
HWY_INLINE Number with_exponent(ComplexLanes mantissa, std::int64_t exponent) {
  if constexpr (is_floatexp<Number>) {
    return {mantissa, splat(static_cast<double>(exponent))};
  } else {
    return mantissa;
  }
}

// A plain number has no exponent, so its constants take theirs in ahead of the loop.
template <class Number>
HWY_INLINE ComplexLanes fold(Complex mantissa, std::int64_t exponent) {
  return splat(is_floatexp<Number> ? mantissa : mantissa * hadal::detail::power_of_two(exponent));
}

template <class Number>
HWY_INLINE Number constant(const ComplexExp& value) {
  return with_exponent<Number>(fold<Number>(value.mantissa(), value.exponent()), value.exponent());
}

HWY_INLINE ComplexLanes normalised(ComplexLanes a) { return a; }
HWY_INLINE ComplexLanes plain(ComplexLanes a, Doubles unit) { return a * power_of_two(hn::Neg(unit)); }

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

}  // namespace hadal::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
