// What the SIMD forms of formulas share.
// Highway includes this file once for each instruction set.
#if defined(HADAL_FORMULA_POINTS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef HADAL_FORMULA_POINTS_INL
#undef HADAL_FORMULA_POINTS_INL
#else
#define HADAL_FORMULA_POINTS_INL
#endif

#include <array>

#include "engine/formula/bla.hpp"
#include "precision/lanes-inl.hpp"

// Clang takes many minutes over loops that are unrolled with the sanitizers' checks in them.
#if HWY_COMPILER_CLANG && HWY_IS_ASAN
#define HADAL_UNROLL
#else
#define HADAL_UNROLL _Pragma("GCC unroll 8")
#endif
#define HADAL_INLINE_LAMBDA HWY_ATTR __attribute__((always_inline))

HWY_BEFORE_NAMESPACE();
namespace hadal::detail::HWY_NAMESPACE {

// A step waits for the one before, so n vectors of points take turns. A tangent is the derivative of a value by one
// part of its offset in pixels. There are none, one or two: without reflections the second is i times the first.
template <class Number, std::size_t tangents, std::size_t n>
struct Points {
  std::array<Number, n> value;
  std::array<std::array<Number, tangents>, n> tangent;
};

// Unrolled, so that arrays of n vectors stay in registers.
template <std::size_t n, class Visit>
HWY_INLINE void for_each(Visit visit) {
  HADAL_UNROLL
  for (std::size_t f = 0; f < n; ++f) visit(f);
}

// The terms of a BlaStep that a batch needs.
enum class BlaTerms { linear, in_v, all };

template <class Number>
HWY_INLINE ComplexLanes times_a(const BlaStep& step, Complex term) {
  return fold<Number>(step.a.mantissa() * term, step.a.exponent());
}

}  // namespace hadal::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
