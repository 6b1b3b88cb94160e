// Any formula on vectors of points, word by word.
// Highway includes this file once for each instruction set.
#if defined(HADAL_FORMULA_STEPWISE_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef HADAL_FORMULA_STEPWISE_INL
#undef HADAL_FORMULA_STEPWISE_INL
#else
#define HADAL_FORMULA_STEPWISE_INL
#endif

#include "engine/formula/bla.hpp"
#include "engine/formula/direct_map.hpp"
#include "engine/formula/words-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace hadal::detail::HWY_NAMESPACE {

// The SIMD form of any Formula, with the members that QuadraticLanes describes. Each word is applied to several vectors
// in turn, so that reading it costs little and no formula needs code of its own. A reflection makes dz/dc a matrix,
// whose columns are the two tangents.
struct StepwiseLanes {
  static constexpr std::size_t tangents = 2;
  static constexpr bool has_shortcuts = false;
  static constexpr bool has_rival_attractors = true;
  static constexpr int unrolled_steps = 1;
  // A high power regains in one step what a dip took, so every step counts.
  static constexpr int monitor_interval = 1;

  template <class Number, std::size_t tangent_count>
  class Perturbation {
   public:
    HWY_INLINE Perturbation(const Formula& formula, const OrbitRun& run, const ComplexExp& dc)
        : dc_{constant<Number>(dc), constant<Number>(dc * ComplexExp({0, 1}))} {
      Operand* next = operands_.data();
      for (std::size_t m = 0; m < run.points.size(); ++m) {
        const std::int64_t index = run.first + static_cast<std::int64_t>(m);
        steps_[m] = {&formula.step_at(index), next};
        next = write_operands<Number>(*steps_[m].first, run.points[m], creases_at(run.creases, index), next);
      }
    }

    template <std::size_t n>
    HWY_INLINE void step(std::size_t m, Points<Number, tangent_count, n>& points,
                         const std::array<Number, n>& dc) const {
      perturb_words(*steps_[m].first, steps_[m].second, points);
      for_each<n>([&](std::size_t f) HADAL_INLINE_LAMBDA {
        points.value[f] = normalised(points.value[f] + dc[f]);
        for (std::size_t t = 0; t < tangent_count; ++t)
          points.tangent[f][t] = normalised(points.tangent[f][t] + dc_[t]);
      });
    }

   private:
    std::array<Number, 2> dc_;
    std::array<std::pair<const Step*, const Operand*>, longest_perturbation> steps_;
    std::array<Operand, longest_perturbation * most_operands> operands_;
  };

  template <class Number, BlaTerms /*terms*/, std::size_t tangent_count>
  class Bla {
   public:
    static constexpr std::size_t interleaved = tangent_count == 0 ? 2 : 1;

    HWY_INLINE Bla(const Formula& formula, const BlaStep& step, std::span<const Crease> creases)
        : step_(formula.step_at(step.start.index)),
          a_exponent_(step.a.exponent()),
          b_exponent_(step.b_exponent),
          v_unit_(splat(static_cast<double>(step.v_exponent))),
          conjugation_(splat(step.conjugates ? -0.0 : 0.0)),
          b_{fold<Number>(step.b + step.b_conjugate, b_exponent_),
             fold<Number>((step.b - step.b_conjugate) * Complex{0, 1}, b_exponent_)},
          a_(times_a<Number>(step, {1, 0})),
          a2_(times_a<Number>(step, step.a2)),
          a3_(times_a<Number>(step, step.a3)),
          a4_(times_a<Number>(step, step.a4)) {
      write_operands<Number>(step_, step.start.z, creases_at(creases, step.start.index), operands_.data());
    }

    HWY_INLINE void apply(Points<Number, tangent_count, interleaved>& points,
                          const std::array<ComplexLanes, interleaved>& offsets) const {
      perturb_words(step_, operands_.data(), points);
      for_each<interleaved>([&](std::size_t f) HADAL_INLINE_LAMBDA {
        const ComplexLanes from_dc = b_[0] * offsets[f].re + b_[1] * offsets[f].im;
        const Number v = points.value[f] + with_exponent<Number>(from_dc, b_exponent_);
        const ComplexLanes t = plain(v, v_unit_);
        points.value[f] = finish(v, mul_add(t, mul_add(t, mul_add(t, a4_, a3_), a2_), a_));
        for (std::size_t k = 0; k < tangent_count; ++k) {
          const ComplexLanes slope = mul_add(t, mul_add(t, a3_ * splat(3), a2_ + a2_), a_);
          points.tangent[f][k] =
              normalised(finish(points.tangent[f][k] + with_exponent<Number>(b_[k], b_exponent_), slope));
        }
      });
    }

   private:
    [[nodiscard]] HWY_INLINE Number finish(Number v, ComplexLanes factor) const {
      Number result = v * with_exponent<Number>(factor, a_exponent_);
      flip_part<false>(result, conjugation_);
      return result;
    }

    const Step& step_;
    std::int64_t a_exponent_;
    std::int64_t b_exponent_;
    Doubles v_unit_;
    Doubles conjugation_;
    std::array<ComplexLanes, 2> b_;  // For each part of the offset.
    ComplexLanes a_, a2_, a3_, a4_;
    std::array<Operand, most_operands> operands_;
  };

  template <bool higher_order>
  HWY_INLINE static ComplexLanes direct_constant(const DirectMap& map, ComplexLanes offset) {
    return mul_add(offset, splat(map.b), mul_add(conj(offset), splat(map.b_conjugate), splat(map.k0)));
  }

  template <class T, bool higher_order>
  struct Direct {
    using V = hn::Vec<Tag<T>>;
    using Z = ComplexOf<V>;

    Z k;

    HWY_INLINE void prepare(const DirectMap& /*map*/, Z constant, ComplexLanes /*offset*/) { k = constant; }
  };

  template <bool monitored, class Map, class Z, std::size_t tangent_count, std::size_t n, class Observe>
  HWY_INLINE static void direct_step(const DirectMap& map, std::array<Map, n>& direct, std::size_t& phase,
                                     Points<Z, tangent_count, n>& points, Observe observe) {
    using T = hn::TFromV<typename Map::V>;
    const Step& step = map.steps[phase];
    phase = phase + 1 == map.steps.size() ? 0 : phase + 1;
    if constexpr (monitored) {
      // Whatever its words, a step of degree N multiplies a tangent's length by N |z|^(N - 1).
      std::array<Doubles, n> squares;
      for_each<n>([&](std::size_t f) HADAL_INLINE_LAMBDA { squares[f] = norm(points.value[f]); });
      raise_all(squares, step.degree - 1);
      const Doubles factor = splat(static_cast<double>(step.degree * step.degree));
      for_each<n>([&](std::size_t f) HADAL_INLINE_LAMBDA { observe(f, squares[f] * factor); });
    }
    apply_words(step, points);
    if (!map.is_formula()) {
      const auto turn = [&](Z& z) HADAL_INLINE_LAMBDA {
        z = splat_as<T>(map.turn[0]) * z.re + splat_as<T>(map.turn[1]) * z.im;
      };
      for_each<n>([&](std::size_t f) HADAL_INLINE_LAMBDA {
        turn(points.value[f]);
        for (Z& tangent : points.tangent[f]) turn(tangent);
      });
    }
    const Complex across = map.b - map.b_conjugate;
    const std::array<Z, 2> dc{splat_as<T>(map.b + map.b_conjugate), splat_as<T>(Complex{-across.im, across.re})};
    for_each<n>([&](std::size_t f) HADAL_INLINE_LAMBDA {
      points.value[f] = points.value[f] + direct[f].k;
      for (std::size_t t = 0; t < tangent_count; ++t) points.tangent[f][t] = points.tangent[f][t] + dc[t];
    });
  }
  static constexpr double constant_squared_slope = 1;

  // A high power may leave any exponent.
  HWY_INLINE static Doubles unit_exponent(ComplexLanes z, double /*escape_radius*/) { return exponent_of(size_of(z)); }

  // The count's gradient is along (z . dz/du, z . dz/dv).
  HWY_INLINE static ComplexLanes distance(ComplexLanes z, Doubles log_z, const std::array<ComplexLanes, 2>& tangent) {
    const ComplexLanes gradient{dot(z, tangent[0]), dot(z, tangent[1])};
    return gradient * (norm(z) * log_z / norm(gradient));
  }
};

}  // namespace hadal::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
