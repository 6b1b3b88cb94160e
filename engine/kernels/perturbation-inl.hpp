// Kernels that move deltas along the reference orbit.
// Highway includes this file once for each instruction set.
#if defined(HADAL_KERNELS_PERTURBATION_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef HADAL_KERNELS_PERTURBATION_INL
#undef HADAL_KERNELS_PERTURBATION_INL
#else
#define HADAL_KERNELS_PERTURBATION_INL
#endif

#include <cassert>

#include "engine/kernels/columns-inl.hpp"
#include "engine/kernels/kernels.hpp"

HWY_BEFORE_NAMESPACE();
namespace hadal::detail::HWY_NAMESPACE {

inline void measure(Batch& batch) {
  with_flag(batch.floatexp, [&](auto floatexp) HWY_ATTR {
    using Number = NumberIf<decltype(floatexp)>;
    const NumberColumns values = values_of(batch);
    ExtentFinder<Number> finder;
    for (std::size_t i = 0, size = batch.size; i < size; i += lanes) finder.add(values.load<Number>(i));
    batch.extent = finder.extent();
  });
}

inline void set_floatexp(Batch& batch, bool floatexp) {
  if (batch.floatexp == floatexp) return;
  const auto convert = [&, size = batch.size](NumberColumns numbers) HWY_ATTR {
    for (std::size_t i = 0; i < size; i += lanes) {
      if (floatexp) {
        numbers.store(i, normalised(ComplexExpLanes{numbers.load(i), splat(0)}));
      } else {
        numbers.store(i, plain(numbers.load<ComplexExpLanes>(i), splat(0)));
      }
    }
  };
  convert(values_of(batch));
  for (std::size_t t = 0; t < batch.tangents(); ++t) convert(derivatives_of(batch, t));
  batch.floatexp = floatexp;
}

inline void scale(Batch& batch, const ComplexExp& factor) {
  with_flag(batch.floatexp, [&](auto floatexp) HWY_ATTR {
    using Number = NumberIf<decltype(floatexp)>;
    const auto multiplier = constant<Number>(factor);
    const std::array derivatives{derivatives_of(batch, 0), derivatives_of(batch, 1)};
    change_values<Number>(batch, [&, tangents = batch.tangents()](std::size_t i, Number value) HWY_ATTR {
      for (std::size_t t = 0; t < tangents; ++t) {
        derivatives[t].store(i, normalised(derivatives[t].load<Number>(i) * multiplier));
      }
      return value * multiplier;
    });
  });
}

inline void rebase(Batch& batch, const OrbitPoint& point) {
  with_flag(batch.floatexp, [&](auto floatexp) HWY_ATTR {
    using Number = NumberIf<decltype(floatexp)>;
    double* const counts = batch[Column::count];
    const auto z = constant<Number>(point.z);
    const Doubles index = splat(static_cast<double>(point.index));
    Doubles greatest = splat(0);
    change_values<Number>(batch, [&](std::size_t i, Number delta) HWY_ATTR {
      const Doubles count = hn::Load(doubles, counts + i) + index;
      hn::Store(count, doubles, counts + i);
      greatest = hn::Max(greatest, count);
      return z + delta;
    });
    batch.greatest_count = hn::GetLane(hn::MaxOfLanes(doubles, greatest));
  });
}

template <class Bla, class Number, std::size_t tangents>
HWY_NOINLINE void bla_step_with(Batch& batch, const Formula& formula, const BlaStep& step,
                                std::span<const Crease> creases) {
  constexpr std::size_t interleaved = Bla::interleaved;
  const PointColumns<tangents> columns(batch);
  const NumberColumns offsets = offsets_of(batch);
  const Bla bla(formula, step, creases);
  ExtentFinder<Number> finder;
  for (std::size_t i = 0, size = batch.size; i < size; i += interleaved * lanes) {
    auto points = columns.template load<Number, interleaved>(i);
    std::array<ComplexLanes, interleaved> offset;
    for_each<interleaved>([&](std::size_t f) HADAL_INLINE_LAMBDA { offset[f] = offsets.load(i + f * lanes); });
    bla.apply(points, offset);
    for_each<interleaved>([&](std::size_t f) HADAL_INLINE_LAMBDA {
      points.value[f] = normalised(points.value[f]);
      if (f == 0 || i + f * lanes < size) finder.add(points.value[f]);
    });
    columns.store(i, points);
  }
  batch.extent = finder.extent();
}

template <class FormulaLanes>
void bla_step(Batch& batch, const Formula& formula, const BlaStep& step, std::span<const Crease> creases) {
  assert(batch.extent.largest < step.radius);
  with_flag(batch.floatexp, [&](auto floatexp) HWY_ATTR {
    with_tangents<FormulaLanes>(batch, [&](auto tangents) HWY_ATTR {
      using Number = NumberIf<decltype(floatexp)>;
      constexpr std::size_t count = tangents.value;
      const auto run = [&](auto terms) HWY_ATTR {
        using Bla = typename FormulaLanes::template Bla<Number, terms.value, count>;
        bla_step_with<Bla, Number, count>(batch, formula, step, creases);
      };
      if constexpr (FormulaLanes::has_shortcuts) {
        if (step.needs_c_terms) return run(std::integral_constant<BlaTerms, BlaTerms::all>());
        if (batch.extent.largest < step.linear_radius) return run(std::integral_constant<BlaTerms, BlaTerms::linear>());
      }
      return run(std::integral_constant<BlaTerms, BlaTerms::in_v>());
    });
  });
}

template <class FormulaLanes, class Number, std::size_t tangents>
HWY_NOINLINE void perturb_with(Batch& batch, const Formula& formula, const OrbitRun& run, const ComplexExp& pixel) {
  const PointColumns<tangents> columns(batch);
  const NumberColumns offsets = offsets_of(batch);
  const ComplexLanes folded_step = fold<Number>(pixel.mantissa(), pixel.exponent());
  const typename FormulaLanes::template Perturbation<Number, tangents> perturbation(formula, run, pixel);

  constexpr std::size_t interleaved = is_floatexp<Number> || tangents > 0 ? 2 : 4;
  for (std::size_t i = 0, size = batch.size; i < size; i += interleaved * lanes) {
    auto points = columns.template load<Number, interleaved>(i);
    std::array<Number, interleaved> dc;
    for_each<interleaved>([&](std::size_t f) HADAL_INLINE_LAMBDA {
      dc[f] = with_exponent<Number>(offsets.load(i + f * lanes) * folded_step, pixel.exponent());
    });
    for (std::size_t m = 0; m < run.points.size(); ++m) perturbation.step(m, points, dc);
    columns.store(i, points);
  }
}

template <class FormulaLanes>
void perturb(Batch& batch, const Formula& formula, const OrbitRun& run, const ComplexExp& pixel) {
  assert(run.points.size() <= longest_perturbation);
  with_flag(batch.floatexp, [&](auto floatexp) HWY_ATTR {
    with_tangents<FormulaLanes>(batch, [&](auto tangents) HWY_ATTR {
      perturb_with<FormulaLanes, NumberIf<decltype(floatexp)>, tangents.value>(batch, formula, run, pixel);
    });
  });
  measure(batch);
}

}  // namespace hadal::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
