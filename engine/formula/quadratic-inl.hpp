// The step ^2 on vectors of points.
// Highway includes this file once for each instruction set.
#if defined(HADAL_FORMULA_QUADRATIC_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef HADAL_FORMULA_QUADRATIC_INL
#undef HADAL_FORMULA_QUADRATIC_INL
#else
#define HADAL_FORMULA_QUADRATIC_INL
#endif

#include "engine/accuracy/error_budget.hpp"
#include "engine/formula/direct_map.hpp"
#include "engine/formula/points-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace hadal::detail::HWY_NAMESPACE {

// The SIMD form of a Formula whose one step is ^2. Kernels take a form as a template argument, and hold no mathematics
// of their own. A Number is ComplexLanes or ComplexExpLanes.
struct QuadraticLanes {
  static constexpr std::size_t tangents = 1;   // Where the derivative is wanted.
  static constexpr bool has_shortcuts = true;  // Linear BLA steps, b2 and cross, higher terms and double-double.
  // Whether an orbit that has strayed could reach a cycle that the true one misses. With ^2, any cycle attracts zero.
  static constexpr bool has_rival_attractors = false;
  static constexpr int unrolled_steps = 8;  // Of direct iteration.
  static constexpr int monitor_interval = error_budget::monitor_interval;

  // What the steps along a run need of the reference. It is worked out once for a whole batch.
  template <class Number, std::size_t tangent_count>
  class Perturbation {
   public:
    HWY_INLINE Perturbation(const Formula& /*formula*/, const OrbitRun& run, const ComplexExp& dc)
        : dc_(constant<Number>(dc)), points_(run.points) {
      for (std::size_t m = 0; m < points_.size(); ++m) {
        twice_z_[m] = (is_floatexp<Number> ? points_[m].mantissa() : points_[m].plain()) * 2;
      }
    }

    // From the run's point m: delta <- (2 Z + delta) delta + dc.
    template <std::size_t n>
    HWY_INLINE void step(std::size_t m, Points<Number, tangent_count, n>& points,
                         const std::array<Number, n>& dc) const {
      const auto twice_z = with_exponent<Number>(splat(twice_z_[m]), points_[m].exponent());
      for_each<n>([&](std::size_t f) HADAL_INLINE_LAMBDA {
        Number& delta = points.value[f];
        const Number sum = twice_z + delta;
        for (Number& tangent : points.tangent[f]) tangent = normalised(mul_add(sum + delta, tangent, dc_));
        delta = normalised(mul_add(sum, delta, dc[f]));
      });
    }

   private:
    Number dc_;
    std::span<const ComplexExp> points_;
    std::array<Complex, longest_perturbation> twice_z_;
  };

  // A BlaStep with its coefficients in vectors. Those of the polynomial are multiplied by `a` ahead of the loop.
  template <class Number, BlaTerms terms, std::size_t tangent_count>
  class Bla {
   public:
    static constexpr std::size_t interleaved = 1;

    HWY_INLINE Bla(const Formula& /*formula*/, const BlaStep& step, std::span<const Crease> /*creases*/)
        : a_exponent_(step.a.exponent()),
          b_exponent_(step.b_exponent),
          twice_z_(constant<Number>(step.start.z * 2.0)),
          v_unit_(splat(static_cast<double>(step.v_exponent))),
          b_(fold<Number>(step.b, b_exponent_)),
          b2_(fold<Number>(step.b2, b_exponent_)),
          a_(times_a<Number>(step, {1, 0})),
          cross_(times_a<Number>(step, step.cross)),
          a2_(times_a<Number>(step, step.a2)),
          a3_(times_a<Number>(step, step.a3)),
          a4_(times_a<Number>(step, step.a4)),
          twice_a2_(times_a<Number>(step, step.a2 * 2)),
          thrice_a3_(times_a<Number>(step, step.a3 * 3)) {}

    HWY_INLINE void apply(Points<Number, tangent_count, 1>& points, const std::array<ComplexLanes, 1>& offsets) const {
      const Number delta = points.value[0];
      const ComplexLanes offset = offsets[0];
      const ComplexLanes from_dc = offset * (terms == BlaTerms::all ? mul_add(offset, b2_, b_) : b_);
      const Number sum = twice_z_ + delta;
      const Number v = mul_add(delta, sum, with_exponent<Number>(from_dc, b_exponent_));
      const ComplexLanes t = plain(v, v_unit_);
      for (Number& derivative : points.tangent[0]) {
        // To a relative error of 4 x^3 + 2 y, which no picture shows.
        const ComplexLanes slope = terms == BlaTerms::linear ? a_ : mul_add(t, mul_add(t, thrice_a3_, twice_a2_), a_);
        const Number of_v = mul_add(sum + delta, derivative, with_exponent<Number>(b_, b_exponent_));
        derivative = normalised(of_v * with_exponent<Number>(slope, a_exponent_));
      }
      ComplexLanes factor = terms == BlaTerms::all ? mul_add(offset, cross_, a_) : a_;
      if constexpr (terms != BlaTerms::linear) factor = mul_add(t, mul_add(t, mul_add(t, a4_, a3_), a2_), factor);
      points.value[0] = v * with_exponent<Number>(factor, a_exponent_);
    }

   private:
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
  template <class T, bool higher_order>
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
    template <bool shares_squares, std::size_t tangent_count>
    HWY_INLINE V step(const DirectMap& map, Z& w, std::array<Z, tangent_count>& tangent) const {
      const V twice_re = w.re + w.re;
      const V squared_modulus = w.re * w.re + w.im * w.im;
      const Z s{
          shares_squares ? (w.re * w.re - w.im * w.im) + k.re : hn::MulAdd(w.re, w.re, hn::NegMulAdd(w.im, w.im, k.re)),
          hn::MulAdd(twice_re, w.im, k.im)};
      for (Z& derivative : tangent) derivative = mul_add(Z{twice_re, w.im + w.im}, derivative, all(map.b));
      if constexpr (higher_order) {
        for (Z& derivative : tangent) derivative = derivative * mul_add(s, all(map.a2 * 2), linear);
        w = mul_add(s, mul_add(s, mul_add(s, mul_add(s, all(map.a4), all(map.a3)), all(map.a2)), linear), all(map.k0));
      } else {
        w = s;
      }
      return squared_modulus;
    }

    HWY_INLINE static Z all(Complex value) { return splat_as<T>(value); }
  };

  // The formula itself in double-double: a value is w + low. Only absolute errors matter, so each product is cut at
  // 2^-48. The parts above that add up exactly, and those below it round at 2^-100.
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

    template <bool shares_squares, std::size_t tangent_count>
    HWY_INLINE V step(const DirectMap& map, Z& w, std::array<Z, tangent_count>& tangent) {
      const V cut = splat(cutter);
      const Z twice = w + w;
      for (Z& derivative : tangent) derivative = mul_add(twice, derivative, splat(map.b));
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

  // One step of each vector, from this phase. If it is observed, it calls observe(f, |w|^2).
  template <bool observed, class Map, class Z, std::size_t tangent_count, std::size_t n, class Observe>
  HWY_INLINE static void direct_step(const DirectMap& map, std::array<Map, n>& direct, std::size_t& /*phase*/,
                                     Points<Z, tangent_count, n>& points, Observe observe) {
    for_each<n>([&](std::size_t f) HADAL_INLINE_LAMBDA {
      const auto squared_modulus = direct[f].template step<observed>(map, points.value[f], points.tangent[f]);
      if constexpr (observed) observe(f, squared_modulus);
    });
  }
  // For the monitor: its steps multiply the squared derivative by what was observed, and together by this.
  static constexpr double constant_squared_slope = 1 << (2 * monitor_interval);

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

  // The squares of last values are in range in units of 2 to this. One step beyond the greatest radius, 1e100, reaches
  // 1e200, and 2^300 (2e90) serves all values from 1e40 to there.
  HWY_INLINE static Doubles unit_exponent(ComplexLanes /*z*/, double escape_radius) {
    return splat(escape_radius > 1e40 ? 300 : 0);
  }

  // The distance vector, z ln|z| / derivative.
  HWY_INLINE static ComplexLanes distance(ComplexLanes z, Doubles log_z, const std::array<ComplexLanes, 1>& tangent) {
    return z * (conj(tangent[0]) * (log_z / norm(tangent[0])));
  }
};

}  // namespace hadal::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
