// The formula z^2 + c on vectors of points.
// Highway includes this file once for each instruction set.
#if defined(HADAL_FORMULA_QUADRATIC_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef HADAL_FORMULA_QUADRATIC_INL
#undef HADAL_FORMULA_QUADRATIC_INL
#else
#define HADAL_FORMULA_QUADRATIC_INL
#endif

#include "engine/formula/bla.hpp"
#include "engine/formula/direct_map.hpp"
#include "precision/lanes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace hadal::detail::HWY_NAMESPACE {

// The terms of a BlaStep that a batch needs.
enum class BlaTerms { linear, in_v, all };

// The SIMD form of Formula. Kernels take it as a template argument, and hold no mathematics of their own.
// A Number is ComplexLanes or ComplexExpLanes. Derivatives are by the offset in pixels, and are updated in place.
struct QuadraticLanes {
  // What `perturb` needs of a point of the reference. It is worked out once for a whole batch, and keeps the exponent.
  HWY_INLINE static Complex prepare_reference(Complex mantissa) { return mantissa * 2; }

  // One iteration of perturbation: delta <- (2 Z + delta) delta + dc.
  template <bool with_derivative, class Number>
  HWY_INLINE static Number perturb(Number twice_z, Number delta, Number dc, Number pixel, Number& derivative) {
    const Number sum = twice_z + delta;
    if constexpr (with_derivative) derivative = normalised(mul_add(sum + delta, derivative, pixel));
    return normalised(mul_add(sum, delta, dc));
  }

  HWY_INLINE static Truths needs_rebase(ComplexLanes reference, ComplexLanes delta) {
    return size_of(reference + delta) < size_of(delta) * splat(Formula::rebase_factor);
  }

  // A BlaStep with its coefficients in vectors. Those of the polynomial are multiplied by `a` ahead of the loop.
  template <class Number, BlaTerms terms, bool with_derivative>
  class Bla {
   public:
    HWY_INLINE explicit Bla(const BlaStep& step)
        : a_exponent_(step.a.exponent()),
          b_exponent_(step.b_exponent),
          twice_z_(constant<Number>(step.start.z * 2.0)),
          v_unit_(splat(static_cast<double>(step.v_exponent))),
          b_(fold<Number>(step.b, b_exponent_)),
          b2_(fold<Number>(step.b2, b_exponent_)),
          a_(times_a(step, {1, 0})),
          cross_(times_a(step, step.cross)),
          a2_(times_a(step, step.a2)),
          a3_(times_a(step, step.a3)),
          a4_(times_a(step, step.a4)),
          twice_a2_(times_a(step, step.a2 * 2)),
          thrice_a3_(times_a(step, step.a3 * 3)) {}

    HWY_INLINE Number apply(Number delta, ComplexLanes offset, Number& derivative) const {
      const ComplexLanes from_dc = offset * (terms == BlaTerms::all ? mul_add(offset, b2_, b_) : b_);
      const Number sum = twice_z_ + delta;
      const Number v = mul_add(delta, sum, with_exponent<Number>(from_dc, b_exponent_));
      const ComplexLanes t = plain(v, v_unit_);
      if constexpr (with_derivative) {
        // To a relative error of 4 x^3 + 2 y, which no picture shows.
        const ComplexLanes slope = terms == BlaTerms::linear ? a_ : mul_add(t, mul_add(t, thrice_a3_, twice_a2_), a_);
        const Number of_v = mul_add(sum + delta, derivative, with_exponent<Number>(b_, b_exponent_));
        derivative = normalised(of_v * with_exponent<Number>(slope, a_exponent_));
      }
      ComplexLanes factor = terms == BlaTerms::all ? mul_add(offset, cross_, a_) : a_;
      if constexpr (terms != BlaTerms::linear) factor = mul_add(t, mul_add(t, mul_add(t, a4_, a3_), a2_), factor);
      return v * with_exponent<Number>(factor, a_exponent_);
    }

   private:
    HWY_INLINE static ComplexLanes times_a(const BlaStep& step, Complex term) {
      return fold<Number>(step.a.mantissa() * term, step.a.exponent());
    }

    std::int64_t a_exponent_;
    std::int64_t b_exponent_;
    Number twice_z_;
    Doubles v_unit_;
    ComplexLanes b_, b2_, a_, cross_, a2_, a3_, a4_, twice_a2_, thrice_a3_;
  };

  // The constant that a step of the map adds at these offsets: k, or with the higher terms k - k0.
  template <bool higher_order>
  HWY_INLINE static ComplexLanes direct_constant(const DirectMap& map, ComplexLanes offset) {
    return mul_add(offset, mul_add(offset, splat(map.b2), splat(map.b)), splat(higher_order ? Complex{0, 0} : map.k0));
  }

  // A DirectMap at one vector of offsets. T is float or double.
  template <class T, bool higher_order, bool with_derivative>
  struct Direct {
    using V = hn::Vec<Tag<T>>;
    using Z = ComplexOf<V>;

    Z k;
    Z linear;

    // Takes direct_constant, in T. Only doubles have higher terms.
    HWY_INLINE void prepare(const DirectMap& map, Z constant, ComplexLanes offset) {
      k = constant;
      if constexpr (higher_order) linear = mul_add(offset, all(map.cross), all({1, 0}));
    }

    // Gives |w|^2 as it was. If the caller uses that, `shares_squares` gets it for the price of three additions.
    template <bool shares_squares>
    HWY_INLINE V step(const DirectMap& map, Z& w, Z& derivative) const {
      const V twice_re = w.re + w.re;
      const V squared_modulus = w.re * w.re + w.im * w.im;
      const Z s{
          shares_squares ? (w.re * w.re - w.im * w.im) + k.re : hn::MulAdd(w.re, w.re, hn::NegMulAdd(w.im, w.im, k.re)),
          hn::MulAdd(twice_re, w.im, k.im)};
      if constexpr (with_derivative) derivative = mul_add(Z{twice_re, w.im + w.im}, derivative, all(map.b));
      if constexpr (higher_order) {
        if constexpr (with_derivative) derivative = derivative * mul_add(s, all(map.a2 * 2), linear);
        w = mul_add(s, mul_add(s, mul_add(s, mul_add(s, all(map.a4), all(map.a3)), all(map.a2)), linear), all(map.k0));
      } else {
        w = s;
      }
      return squared_modulus;
    }

    HWY_INLINE static Z all(Complex value) {
      return {hn::Set(Tag<T>(), static_cast<T>(value.re)), hn::Set(Tag<T>(), static_cast<T>(value.im))};
    }
  };

  // The formula itself in double-double: a value is w + low. Only absolute errors matter, so each product is cut at
  // 2^-48. The parts above that add up exactly, and those below it round at 2^-100.
  template <bool with_derivative>
  struct DoubleDouble {
    using V = Doubles;
    using Z = ComplexLanes;
    static constexpr double cutter = 24;  // Its sum with a number below 8 has its last digit at 2^-48.

    Z k;
    Z k_low;
    Z low;

    HWY_INLINE void prepare(const DirectMap& map, Z constant, ComplexLanes offset) {
      const Z cut = splat(Complex{cutter, cutter});
      k = (constant + cut) - cut;
      k_low = mul_add(offset, splat(map.b), splat(map.k0) - k) + splat(map.k0_low);
    }

    template <bool shares_squares>
    HWY_INLINE V step(const DirectMap& map, Z& w, Z& derivative) {
      const V cut = splat(cutter);
      const Z twice = w + w;
      if constexpr (with_derivative) derivative = mul_add(twice, derivative, splat(map.b));
      const V re_re = hn::MulAdd(w.re, w.re, cut) - cut;
      const V im_im = hn::MulAdd(w.im, w.im, cut) - cut;
      const V re_im = hn::MulAdd(twice.re, w.im, cut) - cut;
      const Z above = Z{re_re - im_im, re_im} + k;
      const Z cut_off{product_less(w.re, w.re, re_re) - product_less(w.im, w.im, im_im),
                      product_less(twice.re, w.im, re_im)};
      const Z below = mul_add(twice, low, k_low) + cut_off;
      const V squared_modulus = norm(w);
      w = above + below;
      low = below - (w - above);
      return squared_modulus;
    }
  };

  // For the monitor: a step multiplies the squared derivative by 4 |w|^2. The part that varies is applied at each
  // step, and the constant part once for several steps.
  template <class V>
  HWY_INLINE static V varying_squared_slope(V squared_modulus) {
    return squared_modulus;
  }
  static constexpr double constant_squared_slope(int steps) { return 1 << (2 * steps); }

  // Whether k is in the main cardioid or the disc of period 2, by more than the map differs from w^2 + k.
  HWY_INLINE static Truths is_in_main_components(const DirectMap& map, ComplexLanes offset) {
    const Doubles error = splat(4 * map.quadratic_error);
    const ComplexLanes k = direct_constant<false>(map, offset);
    const ComplexLanes from_cusp{k.re - splat(0.25), k.im};
    const Doubles q = norm(from_cusp);
    // The cardioid is q (q + re) < im^2 / 4. The gradient of that is below 8 (q + |im|), which vanishes at the cusp.
    const Doubles margin = error * splat(8) * (q + hn::Abs(k.im) + error);
    const Truths in_cardioid = hn::MulAdd(q, q + from_cusp.re, margin) < splat(0.25) * k.im * k.im;
    return hn::Or(in_cardioid, norm(ComplexLanes{k.re + splat(1), k.im}) + error < splat(0.0625));
  }

  HWY_INLINE static Doubles smooth_count(Doubles count, Doubles log2_modulus) {
    return count + (splat(1) - fast_log2(log2_modulus));
  }
};

}  // namespace hadal::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
