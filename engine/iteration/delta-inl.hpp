// Kernels that move deltas along the reference orbit. Highway includes this file once for each instruction set.
#if defined(HADAL_ITERATION_DELTA_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef HADAL_ITERATION_DELTA_INL
#undef HADAL_ITERATION_DELTA_INL
#else
#define HADAL_ITERATION_DELTA_INL
#endif

#include <array>
#include <span>

#include "engine/iteration/columns-inl.hpp"
#include "engine/iteration/kernels.hpp"

HWY_BEFORE_NAMESPACE();
namespace hadal::detail::HWY_NAMESPACE {

inline void measure(Batch& batch) {
  with_flag(batch.wide, [&](auto wide) HWY_ATTR {
    using Number = NumberIf<decltype(wide)>;
    const NumberColumns values = values_of(batch);
    ExtentFinder<Number> finder;
    for (std::size_t i = 0, size = batch.size; i < size; i += lanes) finder.add(values.load<Number>(i));
    batch.extent = finder.extent();
  });
}

inline void set_wide(Batch& batch, bool wide) {
  if (batch.wide == wide) return;
  const auto convert = [&, size = batch.size](NumberColumns numbers) HWY_ATTR {
    for (std::size_t i = 0; i < size; i += lanes) {
      if (wide) {
        numbers.store(i, normalised(WideLanes{numbers.load(i), splat(0)}));
      } else {
        numbers.store(i, plain(numbers.load<WideLanes>(i), splat(0)));
      }
    }
  };
  convert(values_of(batch));
  if (batch.derivative) convert(derivatives_of(batch));
  batch.wide = wide;
}

inline void scale(Batch& batch, const WideComplex& factor) {
  with_flag(batch.wide, [&](auto wide) HWY_ATTR {
    using Number = NumberIf<decltype(wide)>;
    const NumberColumns derivatives = derivatives_of(batch);
    const auto multiplier = constant<Number>(factor);
    change_values<Number>(batch, [&, derivative = batch.derivative](std::size_t i, Number value) HWY_ATTR {
      if (derivative) derivatives.store(i, normalised(derivatives.load<Number>(i) * multiplier));
      return value * multiplier;
    });
  });
}

inline void rebase(Batch& batch, const OrbitPoint& point) {
  with_flag(batch.wide, [&](auto wide) HWY_ATTR {
    using Number = NumberIf<decltype(wide)>;
    double* const counts = batch[Column::count];
    const auto z = constant<Number>(point.z);
    const Doubles index = splat(static_cast<double>(point.index));
    change_values<Number>(batch, [&](std::size_t i, Number delta) HWY_ATTR {
      hn::Store(hn::Load(doubles, counts + i) + index, doubles, counts + i);
      return z + delta;
    });
  });
}

// The terms of a SkipMap that a batch needs.
enum class Terms { linear, bends, all };

template <class Number, Terms terms, bool derivative>
HWY_NOINLINE void skip_with(Batch& batch, const Skip& skip) {
  const NumberColumns offsets = offsets_of(batch);
  const NumberColumns derivatives = derivatives_of(batch);
  const auto twice_z = constant<Number>(skip.start.z * 2.0);
  const std::int64_t shift_exponent = skip.shift_exponent;
  const ComplexLanes shift = fold<Number>(skip.shift, shift_exponent);
  const ComplexLanes shift2 = fold<Number>(skip.shift2, shift_exponent);
  const Doubles bend_unit = splat(static_cast<double>(skip.bend_exponent));
  const std::int64_t gain_exponent = skip.gain.exponent();
  const auto times_gain = [&](Complex term)
                              HWY_ATTR { return fold<Number>(skip.gain.mantissa() * term, gain_exponent); };
  const ComplexLanes gain = times_gain({1, 0});
  const ComplexLanes cross = times_gain(skip.cross);
  const ComplexLanes bend2 = times_gain(skip.bend2);
  const ComplexLanes bend3 = times_gain(skip.bend3);
  const ComplexLanes bend4 = times_gain(skip.bend4);
  const ComplexLanes slope2 = times_gain(skip.bend2 * 2);
  const ComplexLanes slope3 = times_gain(skip.bend3 * 3);

  change_values<Number>(batch, [&](std::size_t i, Number delta) HWY_ATTR {
    const ComplexLanes g = offsets.load(i);
    const ComplexLanes moved = g * (terms == Terms::all ? mul_add(g, shift2, shift) : shift);
    const Number sum = twice_z + delta;
    const Number v = mul_add(delta, sum, with_exponent<Number>(moved, shift_exponent));
    const ComplexLanes t = plain(v, bend_unit);
    if constexpr (derivative) {
      // To a relative error of 4 x^3 + 2 y, which no picture shows.
      const ComplexLanes slope = terms == Terms::linear ? gain : mul_add(t, mul_add(t, slope3, slope2), gain);
      const Number inner =
          mul_add(sum + delta, derivatives.load<Number>(i), with_exponent<Number>(shift, shift_exponent));
      derivatives.store(i, normalised(inner * with_exponent<Number>(slope, gain_exponent)));
    }
    ComplexLanes factor = terms == Terms::all ? mul_add(g, cross, gain) : gain;
    if constexpr (terms != Terms::linear) factor = mul_add(t, mul_add(t, mul_add(t, bend4, bend3), bend2), factor);
    return v * with_exponent<Number>(factor, gain_exponent);
  });
}

inline void skip(Batch& batch, const Skip& skip) {
  with_flag(batch.wide, [&](auto wide) HWY_ATTR {
    with_flag(batch.derivative, [&](auto derivative) HWY_ATTR {
      using Number = NumberIf<decltype(wide)>;
      if (skip.drifts) return skip_with<Number, Terms::all, derivative.value>(batch, skip);
      if (batch.extent.largest < skip.linear_radius)
        return skip_with<Number, Terms::linear, derivative.value>(batch, skip);
      return skip_with<Number, Terms::bends, derivative.value>(batch, skip);
    });
  });
}

template <class Number, bool derivative>
HWY_NOINLINE void perturb_with(Batch& batch, std::span<const WideComplex> orbit, const WideComplex& pixel) {
  const NumberColumns values = values_of(batch);
  const NumberColumns derivatives = derivatives_of(batch);
  const NumberColumns offsets = offsets_of(batch);
  const auto step = constant<Number>(pixel);
  const ComplexLanes folded_step = fold<Number>(pixel.mantissa(), pixel.exponent());
  std::array<Complex, longest_perturbation> twice_z{};
  for (std::size_t m = 0; m < orbit.size(); ++m)
    twice_z[m] = is_wide<Number> ? orbit[m].mantissa() * 2 : orbit[m].plain() * 2;

  // Vectors in flight: an iteration waits on the one before, so one vector would leave the processor idle.
  constexpr std::size_t flight = is_wide<Number> || derivative ? 2 : 4;
  for (std::size_t i = 0, size = batch.size; i < size; i += flight * lanes) {
    std::array<Number, flight> delta;
    std::array<Number, flight> slope;
    std::array<Number, flight> gamma;
    for (std::size_t f = 0; f < flight; ++f) {
      delta[f] = values.load<Number>(i + f * lanes);
      gamma[f] = with_exponent<Number>(offsets.load(i + f * lanes) * folded_step, pixel.exponent());
      if constexpr (derivative) slope[f] = derivatives.load<Number>(i + f * lanes);
    }
    for (std::size_t m = 0; m < orbit.size(); ++m) {
      const auto reference = with_exponent<Number>(splat(twice_z[m]), orbit[m].exponent());
      for (std::size_t f = 0; f < flight; ++f) {
        const Number sum = reference + delta[f];
        if constexpr (derivative) slope[f] = normalised(mul_add(sum + delta[f], slope[f], step));
        delta[f] = normalised(mul_add(sum, delta[f], gamma[f]));
      }
    }
    for (std::size_t f = 0; f < flight; ++f) {
      values.store(i + f * lanes, delta[f]);
      if constexpr (derivative) derivatives.store(i + f * lanes, slope[f]);
    }
  }
}

inline void perturb(Batch& batch, std::span<const WideComplex> orbit, const WideComplex& pixel) {
  with_flag(batch.wide, [&](auto wide) HWY_ATTR {
    with_flag(batch.derivative, [&](auto derivative) HWY_ATTR {
      perturb_with<NumberIf<decltype(wide)>, derivative.value>(batch, orbit, pixel);
    });
  });
  measure(batch);
}

}  // namespace hadal::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
