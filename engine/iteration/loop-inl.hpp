// Kernels that run a LoopMap. Highway includes this file once for each instruction set.
#if defined(HADAL_ITERATION_LOOP_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef HADAL_ITERATION_LOOP_INL
#undef HADAL_ITERATION_LOOP_INL
#else
#define HADAL_ITERATION_LOOP_INL
#endif

#include <array>

#include "engine/iteration/kernels.hpp"
#include "engine/iteration/sort-inl.hpp"

// Clang takes many minutes over loops that are unrolled with the sanitizers' checks in them.
#if HWY_COMPILER_CLANG && HWY_IS_ASAN
#define HADAL_UNROLL
#else
#define HADAL_UNROLL _Pragma("GCC unroll 8")
#endif

HWY_BEFORE_NAMESPACE();
namespace hadal::detail::HWY_NAMESPACE {

// Columns hold doubles even on the float rung; these convert on the way.
template <class T>
HWY_INLINE hn::Vec<Tag<T>> load_as(const double* numbers) {
  if constexpr (std::is_same_v<T, double>) {
    return hn::Load(doubles, numbers);
  } else {
    std::array<T, hn::MaxLanes(Tag<T>())> converted{};
    for (std::size_t i = 0; i < converted.size(); ++i) converted[i] = static_cast<T>(numbers[i]);
    return hn::LoadU(Tag<T>(), converted.data());
  }
}

template <class V>
HWY_INLINE void store_as_doubles(V values, double* numbers) {
  using T = hn::TFromV<V>;
  if constexpr (std::is_same_v<T, double>) {
    hn::Store(values, doubles, numbers);
  } else {
    std::array<T, hn::MaxLanes(Tag<T>())> stored{};
    hn::StoreU(values, Tag<T>(), stored.data());
    std::copy(stored.begin(), stored.end(), numbers);
  }
}

// What one step of a LoopMap needs for one vector of points.
template <class T, bool bends, bool derivative>
struct LoopLanes {
  using V = hn::Vec<Tag<T>>;
  using Z = ComplexOf<V>;
  static constexpr std::size_t width = hn::MaxLanes(Tag<T>());

  Z k;  // With bends, the shift alone.
  Z linear;

  HWY_INLINE static Z all(Complex value) {
    return {hn::Set(Tag<T>(), static_cast<T>(value.re)), hn::Set(Tag<T>(), static_cast<T>(value.im))};
  }
  HWY_INLINE static Z load(NumberColumns numbers, std::size_t i) {
    return {load_as<T>(numbers.re + i), load_as<T>(numbers.im + i)};
  }
  HWY_INLINE static void store(Z value, NumberColumns numbers, std::size_t i) {
    store_as_doubles(value.re, numbers.re + i);
    store_as_doubles(value.im, numbers.im + i);
  }

  HWY_INLINE void prepare(const LoopMap& map, NumberColumns offsets, std::size_t i) {
    HWY_ALIGN std::array<double, 2 * width> parts;
    const NumberColumns ks{parts.data(), parts.data() + width, nullptr};
    for (std::size_t j = 0; j < width; j += lanes) {
      ks.store(j, shift_at(map, offsets.load(i + j), bends ? Complex{0, 0} : map.base));
    }
    k = load(ks, 0);
    if constexpr (bends) linear = mul_add(offsets.load(i), all(map.cross), all({1, 0}));
  }

  // With `share_squares` it also gives |w|^2, as it was, for the price of three additions.
  template <bool share_squares>
  HWY_INLINE V step(const LoopMap& map, Z& w, Z& slope) const {
    const V twice_re = w.re + w.re;
    const V size = w.re * w.re + w.im * w.im;
    const Z s{
        share_squares ? (w.re * w.re - w.im * w.im) + k.re : hn::MulAdd(w.re, w.re, hn::NegMulAdd(w.im, w.im, k.re)),
        hn::MulAdd(twice_re, w.im, k.im)};
    if constexpr (derivative) slope = mul_add(Z{twice_re, w.im + w.im}, slope, all(map.shift));
    if constexpr (bends) {
      if constexpr (derivative) slope = slope * mul_add(s, all(map.bend2 * 2), linear);
      w = mul_add(s, mul_add(s, mul_add(s, mul_add(s, all(map.bend4), all(map.bend3)), all(map.bend2)), linear),
                  all(map.base));
    } else {
      w = s;
    }
    return size;
  }
};

// Adds the steps to the counts, and marks the points that have left the loop or reached the limit.
HWY_INLINE Doubles count_and_mark(Batch& batch, std::size_t i, Doubles steps, Truths inside, double period,
                                  double limit) {
  const Doubles count = hn::MulAdd(steps, splat(period), hn::Load(doubles, batch[Column::count] + i));
  hn::Store(count, doubles, batch[Column::count] + i);
  hn::Store(hn::IfThenZeroElse(hn::And(inside, count < splat(limit)), splat(1)), doubles, batch[Column::mark] + i);
  return steps;
}

inline void start_monitor(Batch& batch, double lever) {
  const NumberColumns values = values_of(batch);
  for (std::size_t i = 0, size = batch.size; i < size; i += lanes) {
    hn::Store(norm(values.load(i)) * splat(1 / (lever * lever)), doubles, batch[Column::slope] + i);
    hn::Store(splat(0), doubles, batch[Column::error] + i);
  }
  batch.monitored = true;
}

// Points that have left run on into infinities and NaNs, which cost nothing; their last good state is kept aside.
template <class T, bool bends, bool monitored, bool derivative>
HWY_NOINLINE double loop_blocks_with(Batch& batch, const LoopMap map, double limit, int blocks) {
  using Lanes = LoopLanes<T, bends, derivative>;
  using V = typename Lanes::V;
  using Z = typename Lanes::Z;
  constexpr Tag<T> tag;
  constexpr std::size_t width = Lanes::width;
  constexpr std::size_t flight = bends || derivative ? 3 : 4;
  constexpr int monitor_steps = 4;
  const NumberColumns values = values_of(batch);
  const NumberColumns derivatives = derivatives_of(batch);
  const V exit = hn::Set(tag, static_cast<T>(map.exit_radius * map.exit_radius));
  const std::size_t size = batch.size;
  Doubles total = splat(0);

  struct Kept {
    Z w;
    Z dw;
    V error;
    V steps;
  };
  for (std::size_t i = 0; i < size; i += flight * width) {
    std::array<Lanes, flight> loop;
    std::array<Z, flight> w;
    std::array<Z, flight> dw;
    std::array<V, flight> slope;
    std::array<V, flight> error;
    std::array<Kept, flight> kept;
    std::array<hn::Mask<Tag<T>>, flight> inside;
    for (std::size_t f = 0; f < flight; ++f) {
      const std::size_t at = i + f * width;
      loop[f].prepare(map, offsets_of(batch), at);
      w[f] = Lanes::load(values, at);
      dw[f] = derivative ? Lanes::load(derivatives, at) : Z{};
      slope[f] = monitored ? load_as<T>(batch[Column::slope] + at) : hn::Zero(tag);
      error[f] = monitored ? load_as<T>(batch[Column::error] + at) : hn::Zero(tag);
      kept[f] = {w[f], dw[f], error[f], hn::Zero(tag)};
      inside[f] = hn::FirstN(tag, at < size ? std::min(size - at, width) : 0);
    }
    for (int block = 0; block < blocks; ++block) {
      HADAL_UNROLL
      for (int step = 1; step <= block_steps; ++step) {
        HADAL_UNROLL
        for (std::size_t f = 0; f < flight; ++f) {
          const V squared = loop[f].template step < monitored || bends > (map, w[f], dw[f]);
          // Beyond its radius a series may lead back inside.
          if constexpr (bends) inside[f] = hn::And(inside[f], squared <= exit);
          if constexpr (monitored) {
            slope[f] = slope[f] * squared;
            if (step % monitor_steps == 0) {
              slope[f] = slope[f] * splat(1 << (2 * monitor_steps));
              error[f] = error[f] + rough_reciprocal_root(slope[f]);
            }
          }
        }
      }
      auto any = hn::FirstN(tag, 0);
      HADAL_UNROLL
      for (std::size_t f = 0; f < flight; ++f) {
        inside[f] = hn::And(inside[f], norm(w[f]) <= exit);
        kept[f].w = select(inside[f], w[f], kept[f].w);
        if constexpr (derivative) kept[f].dw = select(inside[f], dw[f], kept[f].dw);
        if constexpr (monitored) kept[f].error = hn::IfThenElse(inside[f], error[f], kept[f].error);
        kept[f].steps = hn::IfThenElse(inside[f], kept[f].steps + hn::Set(tag, block_steps), kept[f].steps);
        any = hn::Or(any, inside[f]);
      }
      if (hn::AllFalse(tag, any)) break;
    }
    for (std::size_t f = 0; f < flight; ++f) {
      const std::size_t at = i + f * width;
      Lanes::store(kept[f].w, values, at);
      if constexpr (derivative) Lanes::store(kept[f].dw, derivatives, at);
      if constexpr (monitored) {
        store_as_doubles(slope[f], batch[Column::slope] + at);
        store_as_doubles(kept[f].error, batch[Column::error] + at);
      }
      HWY_ALIGN std::array<double, width> steps_kept;
      store_as_doubles(kept[f].steps, steps_kept.data());
      for (std::size_t j = 0; j < width; j += lanes) {
        const Doubles steps = hn::Load(doubles, steps_kept.data() + j);
        total = total + count_and_mark(batch, at + j, steps, steps == splat(blocks * block_steps), map.period, limit);
      }
    }
  }
  return hn::GetLane(hn::SumOfLanes(doubles, total));
}

inline double loop_blocks(Batch& batch, const LoopMap& map, const Course& course, int blocks) {
  return with_flag(batch.derivative, [&](auto derivative) HWY_ATTR {
    constexpr bool with_derivative = derivative.value;
    if (map.single_precision)
      return loop_blocks_with<float, false, false, with_derivative>(batch, map, course.limit, blocks);
    return with_flag(map.bends, [&](auto bends) HWY_ATTR {
      return batch.monitored
                 ? loop_blocks_with<double, bends.value, true, with_derivative>(batch, map, course.limit, blocks)
                 : loop_blocks_with<double, bends.value, false, with_derivative>(batch, map, course.limit, blocks);
    });
  });
}

template <EscapeNorm kind>
HWY_INLINE Truths is_within(ComplexLanes w, double radius) {
  if constexpr (kind == EscapeNorm::manhattan) return hn::Abs(w.re) + hn::Abs(w.im) <= splat(radius);
  return norm(w) <= splat(radius * radius);
}

template <bool bends, bool derivative, EscapeNorm kind>
HWY_NOINLINE double loop_steps_with(Batch& batch, const LoopMap map, double radius, double limit, int most_steps) {
  using Lanes = LoopLanes<double, bends, derivative>;
  constexpr std::size_t flight = 4;
  const NumberColumns values = values_of(batch);
  const NumberColumns derivatives = derivatives_of(batch);
  Doubles total = splat(0);
  for (std::size_t i = 0, size = batch.size; i < size; i += flight * lanes) {
    std::array<Lanes, flight> loop;
    std::array<ComplexLanes, flight> w;
    std::array<ComplexLanes, flight> dw;
    std::array<Doubles, flight> steps;
    std::array<Truths, flight> inside;
    auto any = hn::FirstN(doubles, 0);
    for (std::size_t f = 0; f < flight; ++f) {
      const std::size_t at = i + f * lanes;
      loop[f].prepare(map, offsets_of(batch), at);
      if (map.single_precision) {
        const auto rounded = [](Doubles x) HWY_ATTR {
          return hn::PromoteTo(doubles, hn::DemoteTo(hn::Rebind<float, Tag<double>>(), x));
        };
        loop[f].k = {rounded(loop[f].k.re), rounded(loop[f].k.im)};
      }
      w[f] = values.load(at);
      dw[f] = derivative ? derivatives.load(at) : ComplexLanes{};
      steps[f] = splat(0);
      inside[f] = hn::And(hn::And(in_batch(at, size), is_within<kind>(w[f], radius)),
                          hn::Load(doubles, batch[Column::count] + at) < splat(limit));
      any = hn::Or(any, inside[f]);
    }
    for (int step = 0; step < most_steps && !hn::AllFalse(doubles, any); ++step) {
      any = hn::FirstN(doubles, 0);
      HADAL_UNROLL
      for (std::size_t f = 0; f < flight; ++f) {
        ComplexLanes next = w[f];
        ComplexLanes next_dw = dw[f];
        loop[f].template step<false>(map, next, next_dw);
        w[f] = select(inside[f], next, w[f]);
        if constexpr (derivative) dw[f] = select(inside[f], next_dw, dw[f]);
        steps[f] = hn::IfThenElse(inside[f], steps[f] + splat(1), steps[f]);
        inside[f] = hn::And(inside[f], is_within<kind>(w[f], radius));
        any = hn::Or(any, inside[f]);
      }
    }
    for (std::size_t f = 0; f < flight; ++f) {
      values.store(i + f * lanes, w[f]);
      if constexpr (derivative) derivatives.store(i + f * lanes, dw[f]);
      total = total + count_and_mark(batch, i + f * lanes, steps[f], inside[f], map.period, limit);
    }
  }
  return hn::GetLane(hn::SumOfLanes(doubles, total));
}

inline double loop_steps(Batch& batch, const LoopMap& map, const Course& course, int steps) {
  const double radius = map.is_formula() ? course.escape.radius : map.exit_radius;
  return with_flag(batch.derivative, [&](auto derivative) HWY_ATTR {
    constexpr bool with_derivative = derivative.value;
    if (map.is_formula() && course.escape.norm == EscapeNorm::manhattan) {
      return loop_steps_with<false, with_derivative, EscapeNorm::manhattan>(batch, map, radius, course.limit, steps);
    }
    return map.bends
               ? loop_steps_with<true, with_derivative, EscapeNorm::euclidean>(batch, map, radius, course.limit, steps)
               : loop_steps_with<false, with_derivative, EscapeNorm::euclidean>(batch, map, radius, course.limit,
                                                                                steps);
  });
}

}  // namespace hadal::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
