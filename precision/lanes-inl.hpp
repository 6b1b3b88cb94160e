// Complex and WideComplex, one to a SIMD lane. Highway includes this file once for each instruction set.
#if defined(HADAL_PRECISION_LANES_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef HADAL_PRECISION_LANES_INL
#undef HADAL_PRECISION_LANES_INL
#else
#define HADAL_PRECISION_LANES_INL
#endif

#include <hwy/highway.h>

#include "precision/wide.hpp"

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

template <class V>
HWY_INLINE ComplexOf<V> operator+(ComplexOf<V> a, ComplexOf<V> b) {
  return {a.re + b.re, a.im + b.im};
}

template <class V>
HWY_INLINE ComplexOf<V> operator*(ComplexOf<V> a, ComplexOf<V> b) {
  return {hn::NegMulAdd(a.im, b.im, a.re * b.re), hn::MulAdd(a.im, b.re, a.re * b.im)};
}

template <class V>
HWY_INLINE ComplexOf<V> operator*(ComplexOf<V> a, V b) {
  return {a.re * b, a.im * b};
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

template <class V>
HWY_INLINE V size_of(ComplexOf<V> a) {
  return hn::Max(hn::Abs(a.re), hn::Abs(a.im));
}

template <class M, class V>
HWY_INLINE ComplexOf<V> select(M mask, ComplexOf<V> yes, ComplexOf<V> no) {
  return {hn::IfThenElse(mask, yes.re, no.re), hn::IfThenElse(mask, yes.im, no.im)};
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
struct WideLanes {
  ComplexLanes mantissa;
  Doubles exponent;
};

HWY_INLINE WideLanes splat(const WideComplex& value) {
  return {splat(value.mantissa()), splat(static_cast<double>(value.exponent()))};
}

// The same value with a mantissa of size 1 to 2, or zero with the exponent of a Wide zero.
HWY_INLINE WideLanes normalised(WideLanes a) {
  const Doubles shift = exponent_of(size_of(a.mantissa));
  const Doubles least = splat(static_cast<double>(WideComplex::zero_exponent));
  return {a.mantissa * power_of_two(hn::Neg(shift)),
          hn::IfThenElse(shift < splat(-1022), least, hn::Max(a.exponent + shift, least))};
}

// The value divided by 2^unit.
HWY_INLINE ComplexLanes plain(WideLanes a, Doubles unit) { return a.mantissa * power_of_two(a.exponent - unit); }

HWY_INLINE WideLanes operator+(WideLanes a, WideLanes b) {
  const Doubles unit = hn::Max(a.exponent, b.exponent);
  return {plain(a, unit) + plain(b, unit), unit};
}

HWY_INLINE WideLanes operator*(WideLanes a, WideLanes b) { return {a.mantissa * b.mantissa, a.exponent + b.exponent}; }

HWY_INLINE WideLanes mul_add(WideLanes a, WideLanes b, WideLanes c) { return a * b + c; }

}  // namespace hadal::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
