// Kernels that move deltas along the reference orbit.
// Highway includes this file once for each instruction set.
#if defined(HADAL_KERNELS_PERTURBATION_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef HADAL_KERNELS_PERTURBATION_INL
#undef HADAL_KERNELS_PERTURBATION_INL
#else
#define HADAL_KERNELS_PERTURBATION_INL
#endif

#include <cassert>

#include "engine/formula/quadratic-inl.hpp"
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
  if (batch.derivative) convert(derivatives_of(batch));
  batch.floatexp = floatexp;
}

inline void scale(Batch& batch, const ComplexExp& factor) {
  with_flag(batch.floatexp, [&](auto floatexp) HWY_ATTR {
    using Number = NumberIf<decltype(floatexp)>;
    const NumberColumns derivatives = derivatives_of(batch);
    const auto multiplier = constant<Number>(factor);
    change_values<Number>(batch, [&, derivative = batch.derivative](std::size_t i, Number value) HWY_ATTR {
      if (derivative) derivatives.store(i, normalised(derivatives.load<Number>(i) * multiplier));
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

template <class FormulaLanes, class Number, BlaTerms terms, bool with_derivative>
HWY_NOINLINE void bla_step_with(Batch& batch, const BlaStep& step) {
  const NumberColumns offsets = offsets_of(batch);
  const NumberColumns derivatives = derivatives_of(batch);
  const typename FormulaLanes::template Bla<Number, terms, with_derivative> bla(step);
  change_values<Number>(batch, [&](std::size_t i, Number delta) HWY_ATTR {
    Number derivative = with_derivative ? derivatives.load<Number>(i) : delta;
    const Number next = bla.apply(delta, offsets.load(i), derivative);
    if constexpr (with_derivative) derivatives.store(i, derivative);
    return next;
  });
}

template <class FormulaLanes>
void bla_step(Batch& batch, const BlaStep& step) {
  assert(batch.extent.largest < step.radius);
  with_flag(batch.floatexp, [&](auto floatexp) HWY_ATTR {
    with_flag(batch.derivative, [&](auto derivative) HWY_ATTR {
      using Number = NumberIf<decltype(floatexp)>;
      if (step.needs_c_terms) return bla_step_with<FormulaLanes, Number, BlaTerms::all, derivative.value>(batch, step);
      if (batch.extent.largest < step.linear_radius) {
        return bla_step_with<FormulaLanes, Number, BlaTerms::linear, derivative.value>(batch, step);
      }
      return bla_step_with<FormulaLanes, Number, BlaTerms::in_v, derivative.value>(batch, step);
    });
  });
}

template <class FormulaLanes, class Number, bool with_derivative>
HWY_NOINLINE void perturb_with(Batch& batch, std::span<const ComplexExp> orbit, const ComplexExp& pixel) {
  const NumberColumns values = values_of(batch);
  const NumberColumns derivatives = derivatives_of(batch);
  const NumberColumns offsets = offsets_of(batch);
  const auto pixel_step = constant<Number>(pixel);
  const ComplexLanes folded_step = fold<Number>(pixel.mantissa(), pixel.exponent());
  std::array<Complex, longest_perturbation> prepared{};
  for (std::size_t m = 0; m < orbit.size(); ++m) {
    prepared[m] = FormulaLanes::prepare_reference(is_floatexp<Number> ? orbit[m].mantissa() : orbit[m].plain());
  }

  // Several vectors take turns. An iteration waits on the one before, so one vector would leave the processor idle.
  constexpr std::size_t interleaved = is_floatexp<Number> || with_derivative ? 2 : 4;
  for (std::size_t i = 0, size = batch.size; i < size; i += interleaved * lanes) {
    std::array<Number, interleaved> delta;
    std::array<Number, interleaved> derivative;
    std::array<Number, interleaved> dc;
    for (std::size_t f = 0; f < interleaved; ++f) {
      delta[f] = values.load<Number>(i + f * lanes);
      dc[f] = with_exponent<Number>(offsets.load(i + f * lanes) * folded_step, pixel.exponent());
      if constexpr (with_derivative) derivative[f] = derivatives.load<Number>(i + f * lanes);
    }
    for (std::size_t m = 0; m < orbit.size(); ++m) {
      const auto reference = with_exponent<Number>(splat(prepared[m]), orbit[m].exponent());
      for (std::size_t f = 0; f < interleaved; ++f) {
        delta[f] =
            FormulaLanes::template perturb<with_derivative>(reference, delta[f], dc[f], pixel_step, derivative[f]);
      }
    }
    for (std::size_t f = 0; f < interleaved; ++f) {
      values.store(i + f * lanes, delta[f]);
      if constexpr (with_derivative) derivatives.store(i + f * lanes, derivative[f]);
    }
  }
}

template <class FormulaLanes>
void perturb(Batch& batch, std::span<const ComplexExp> orbit, const ComplexExp& pixel) {
  assert(orbit.size() <= longest_perturbation);
  with_flag(batch.floatexp, [&](auto floatexp) HWY_ATTR {
    with_flag(batch.derivative, [&](auto derivative) HWY_ATTR {
      perturb_with<FormulaLanes, NumberIf<decltype(floatexp)>, derivative.value>(batch, orbit, pixel);
    });
  });
  measure(batch);
}

}  // namespace hadal::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
