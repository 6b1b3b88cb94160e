// Kernels that run a DirectMap.
// Highway includes this file once for each instruction set.
#if defined(HADAL_KERNELS_DIRECT_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef HADAL_KERNELS_DIRECT_INL
#undef HADAL_KERNELS_DIRECT_INL
#else
#define HADAL_KERNELS_DIRECT_INL
#endif

#include <algorithm>
#include <cassert>

#include "engine/accuracy/error_budget.hpp"
#include "engine/formula/direct_map.hpp"
#include "engine/kernels/columns-inl.hpp"
#include "engine/kernels/kernels.hpp"

HWY_BEFORE_NAMESPACE();
namespace hadal::detail::HWY_NAMESPACE {

// Columns hold doubles even where floats are iterated; these convert on the way.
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

template <class T>
HWY_INLINE ComplexOf<hn::Vec<Tag<T>>> load_as(NumberColumns numbers, std::size_t i) {
  return {load_as<T>(numbers.re + i), load_as<T>(numbers.im + i)};
}

template <class V>
HWY_INLINE void store_as_doubles(ComplexOf<V> value, NumberColumns numbers, std::size_t i) {
  store_as_doubles(value.re, numbers.re + i);
  store_as_doubles(value.im, numbers.im + i);
}

// Sets the map up for the vector of points from place i. Its constant is worked out in doubles, and then rounded to T.
template <class FormulaLanes, class T, bool higher_order, class Direct>
HWY_INLINE void prepare_direct(Direct& direct, const DirectMap& map, NumberColumns offsets, std::size_t i) {
  constexpr std::size_t width = hn::MaxLanes(Tag<T>());
  HWY_ALIGN std::array<double, 2 * width> parts;
  const NumberColumns constants{parts.data(), parts.data() + width, nullptr};
  for (std::size_t j = 0; j < width; j += lanes) {
    constants.store(j, FormulaLanes::template direct_constant<higher_order>(map, offsets.load(i + j)));
  }
  direct.prepare(map, load_as<T>(constants, 0), offsets.load(i));
}

class SweepTally {
 public:
  HWY_INLINE SweepTally() : steps_(splat(0)), marked_(splat(0)) {}

  // Adds the steps to the counts, and marks the points that have left the map or reached the limit.
  HWY_INLINE void count_and_mark(Batch& batch, std::size_t i, Doubles steps, Truths inside, double period,
                                 double limit) {
    const Doubles count = hn::MulAdd(steps, splat(period), hn::Load(doubles, batch[Column::count] + i));
    hn::Store(count, doubles, batch[Column::count] + i);
    const Truths goes_on = hn::And(inside, count < splat(limit));
    const Doubles mark = hn::IfThenElseZero(hn::AndNot(goes_on, in_batch(i, batch.size)), splat(1));
    hn::Store(mark, doubles, batch[Column::mark] + i);
    steps_ = steps_ + steps;
    marked_ = marked_ + mark;
  }

  [[nodiscard]] HWY_INLINE Sweep total() const {
    return {hn::GetLane(hn::SumOfLanes(doubles, steps_)), hn::GetLane(hn::SumOfLanes(doubles, marked_))};
  }

 private:
  Doubles steps_;
  Doubles marked_;
};

// A delta is at most max_pixel_distance times its derivative, which gives the first bound on that.
inline void start_monitor(Batch& batch, double max_pixel_distance) {
  const NumberColumns values = values_of(batch);
  for (std::size_t i = 0, size = batch.size; i < size; i += lanes) {
    hn::Store(norm(values.load(i)) * splat(1 / (max_pixel_distance * max_pixel_distance)), doubles,
              batch[Column::monitor_derivative] + i);
    hn::Store(splat(0), doubles, batch[Column::monitor_cost] + i);
  }
  batch.monitored = true;
}

template <class Direct>
concept has_low_parts = requires(Direct direct) {
  direct.low;
};

// Points that have left run on into infinities and NaNs, which cost nothing; their last good state is kept aside.
template <class FormulaLanes, class Direct, bool higher_order, bool monitored, std::size_t tangents,
          std::size_t interleaved>
HWY_NOINLINE Sweep interleaved_blocks(Batch& batch, const DirectMap map, const BlockRun run) {
  using V = typename Direct::V;
  using T = hn::TFromV<V>;
  constexpr bool double_double = has_low_parts<Direct>;
  using Z = typename Direct::Z;
  constexpr Tag<T> tag;
  constexpr std::size_t width = hn::MaxLanes(tag);
  const NumberColumns values = values_of(batch);
  const std::array derivatives{derivatives_of(batch, 0), derivatives_of(batch, 1)};
  const V exit = hn::Set(tag, static_cast<T>(map.exit_radius * map.exit_radius));
  // A point that has overspent goes on in the hope of a trap, but that holds only while it is near its true orbit. Its
  // derivative is kept from falling further, so that its product with the cost bounds the error of w in steps' errors.
  constexpr bool finds_lost = monitored && FormulaLanes::has_rival_attractors;
  [[maybe_unused]] const Doubles spent_derivative = splat(finds_lost ? detail::norm(0.5 / map.budget) : 0);
  [[maybe_unused]] const Doubles lost_error =
      splat(finds_lost ? detail::norm(error_budget::lost_error / map.step_error) : 0);
  const std::size_t size = batch.size;
  SweepTally tally;

  struct Kept {
    Z w;
    std::array<Z, tangents> dw;
    Z low;
    V least_derivative;
    V cost;
    V steps;
  };
  constexpr std::size_t group = interleaved * width;
  const auto start_of = [&](std::size_t share) { return (size + group - 1) / group * share / run.shares * group; };
  for (std::size_t i = start_of(run.share), end = start_of(run.share + 1); i < end; i += group) {
    std::array<Direct, interleaved> direct;
    Points<Z, tangents, interleaved> points;
    auto& w = points.value;
    auto& dw = points.tangent;
    std::array<V, interleaved> least_derivative;
    std::array<V, interleaved> cost;
    std::array<Kept, interleaved> kept;
    std::array<hn::Mask<Tag<T>>, interleaved> inside;
    HADAL_UNROLL
    for (std::size_t f = 0; f < interleaved; ++f) {
      const std::size_t at = i + f * width;
      prepare_direct<FormulaLanes, T, higher_order>(direct[f], map, offsets_of(batch), at);
      w[f] = load_as<T>(values, at);
      for (std::size_t t = 0; t < tangents; ++t) dw[f][t] = load_as<T>(derivatives[t], at);
      least_derivative[f] = monitored ? load_as<T>(batch[Column::monitor_derivative] + at) : hn::Zero(tag);
      cost[f] = monitored ? load_as<T>(batch[Column::monitor_cost] + at) : hn::Zero(tag);
      kept[f].w = w[f];
      kept[f].dw = dw[f];
      kept[f].least_derivative = least_derivative[f];
      kept[f].cost = cost[f];
      kept[f].steps = hn::Zero(tag);
      if constexpr (double_double) kept[f].low = direct[f].low = low_parts_of(batch).load(at);
      inside[f] = hn::FirstN(tag, at < size ? std::min(size - at, width) : 0);
    }
    std::size_t phase = run.phase;
    for (int block = 0; block < run.blocks; ++block) {
      std::array<V, interleaved> peak_derivative{};
      _Pragma("GCC unroll 1") for (int done = 0; done < block_steps; done += FormulaLanes::unrolled_steps) {
        HADAL_UNROLL
        for (int step = 1; step <= FormulaLanes::unrolled_steps; ++step) {
          const auto observe = [&](std::size_t f, V squared) HADAL_INLINE_LAMBDA {
            // Beyond its radius a series may lead back inside.
            if constexpr (higher_order) inside[f] = hn::And(inside[f], squared <= exit);
            if constexpr (monitored) {
              least_derivative[f] = least_derivative[f] * squared;
              if (step % FormulaLanes::monitor_interval == 0) {
                least_derivative[f] = least_derivative[f] * splat(FormulaLanes::constant_squared_slope);
                if constexpr (finds_lost) {
                  least_derivative[f] = hn::Max(least_derivative[f], spent_derivative);
                  peak_derivative[f] = hn::Max(peak_derivative[f], least_derivative[f]);
                }
                cost[f] = cost[f] + rough_reciprocal_root(least_derivative[f]);
              }
            }
          };
          FormulaLanes::template direct_step<monitored || higher_order>(map, direct, phase, points, observe);
        }
      }
      auto any = hn::FirstN(tag, 0);
      HADAL_UNROLL
      for (std::size_t f = 0; f < interleaved; ++f) {
        inside[f] = hn::And(inside[f], norm(w[f]) <= exit);
        if constexpr (finds_lost) {
          const auto is_lost =
              hn::And(kept[f].cost >= splat(map.budget), peak_derivative[f] * cost[f] * cost[f] > lost_error);
          cost[f] = hn::IfThenElse(is_lost, hn::Inf(doubles), cost[f]);
        }
        if constexpr (monitored) {
          kept[f].cost = hn::IfThenElse(inside[f], cost[f], kept[f].cost);
          inside[f] = hn::And(inside[f], cost[f] < splat(run.allowance));
          kept[f].least_derivative = hn::IfThenElse(inside[f], least_derivative[f], kept[f].least_derivative);
        }
        kept[f].w = select(inside[f], w[f], kept[f].w);
        for (std::size_t t = 0; t < tangents; ++t) kept[f].dw[t] = select(inside[f], dw[f][t], kept[f].dw[t]);
        if constexpr (double_double) kept[f].low = select(inside[f], direct[f].low, kept[f].low);
        kept[f].steps = hn::IfThenElse(inside[f], kept[f].steps + hn::Set(tag, block_steps), kept[f].steps);
        any = hn::Or(any, inside[f]);
      }
      if (hn::AllFalse(tag, any)) break;
    }
    HADAL_UNROLL
    for (std::size_t f = 0; f < interleaved; ++f) {
      const std::size_t at = i + f * width;
      store_as_doubles(kept[f].w, values, at);
      for (std::size_t t = 0; t < tangents; ++t) store_as_doubles(kept[f].dw[t], derivatives[t], at);
      if constexpr (double_double) low_parts_of(batch).store(at, kept[f].low);
      if constexpr (monitored) {
        store_as_doubles(kept[f].least_derivative, batch[Column::monitor_derivative] + at);
        store_as_doubles(hn::IfThenElse(kept[f].cost < splat(run.allowance), kept[f].cost, splat(run.allowance)),
                         batch[Column::monitor_cost] + at);
      }
      HWY_ALIGN std::array<double, width> steps_kept;
      store_as_doubles(kept[f].steps, steps_kept.data());
      for (std::size_t j = 0; j < width; j += lanes) {
        const Doubles steps = hn::Load(doubles, steps_kept.data() + j);
        tally.count_and_mark(batch, at + j, steps, steps == splat(run.blocks * block_steps), map.period, run.limit);
      }
    }
  }
  return tally.total();
}

// As many vectors take turns as sixteen registers hold. A derivative is a second
// chain of steps, so two then suffice. The last slow points of a tile are quicker without the empty ones.
template <class FormulaLanes, class Direct, bool higher_order, bool monitored, std::size_t tangents>
HWY_INLINE Sweep direct_blocks_with(Batch& batch, const DirectMap& map, const BlockRun& run) {
  constexpr std::size_t most = tangents > 0 ? 2 : higher_order || has_low_parts<Direct> ? 3 : 4;
  return batch.size <= lanes
             ? interleaved_blocks<FormulaLanes, Direct, higher_order, monitored, tangents, 1>(batch, map, run)
             : interleaved_blocks<FormulaLanes, Direct, higher_order, monitored, tangents, most>(batch, map, run);
}

template <class FormulaLanes>
Sweep direct_blocks(Batch& batch, const DirectMap& map, const BlockRun& run) {
  assert(!batch.floatexp && !(map.single_precision && (map.higher_order || batch.monitored)));
  assert(!batch.double_double || (map.has_double_double && batch.monitored));
  return with_tangents<FormulaLanes>(batch, [&](auto tangent_count) HWY_ATTR {
    constexpr std::size_t tangents = tangent_count.value;
    const auto run_doubles = [&](auto higher) HWY_ATTR {
      using Direct = typename FormulaLanes::template Direct<double, higher.value>;
      return batch.monitored ? direct_blocks_with<FormulaLanes, Direct, higher.value, true, tangents>(batch, map, run)
                             : direct_blocks_with<FormulaLanes, Direct, higher.value, false, tangents>(batch, map, run);
    };
    if (map.single_precision) {
      using Direct = typename FormulaLanes::template Direct<float, false>;
      return direct_blocks_with<FormulaLanes, Direct, false, false, tangents>(batch, map, run);
    }
    if constexpr (FormulaLanes::has_shortcuts) {
      using Direct = typename FormulaLanes::DoubleDouble;
      if (batch.double_double) return direct_blocks_with<FormulaLanes, Direct, false, true, tangents>(batch, map, run);
      if (map.higher_order) return run_doubles(std::true_type());
    }
    return run_doubles(std::false_type());
  });
}

template <EscapeNorm kind>
HWY_INLINE Truths is_within(ComplexLanes w, double radius) {
  if constexpr (kind == EscapeNorm::manhattan) return hn::Abs(w.re) + hn::Abs(w.im) <= splat(radius);
  return norm(w) <= splat(radius * radius);
}

template <class FormulaLanes, bool higher_order, std::size_t tangents, EscapeNorm kind>
HWY_NOINLINE Sweep direct_steps_with(Batch& batch, const DirectMap map, double radius, double limit, int most_steps) {
  using Direct = typename FormulaLanes::template Direct<double, higher_order>;
  constexpr std::size_t interleaved = tangents == 2 ? 2 : 4;
  const PointColumns<tangents> columns(batch);
  const std::size_t first_phase = phase_of(batch, map);
  SweepTally tally;
  for (std::size_t i = 0, size = batch.size; i < size; i += interleaved * lanes) {
    std::array<Direct, interleaved> direct;
    auto points = columns.template load<ComplexLanes, interleaved>(i);
    auto& w = points.value;
    auto& dw = points.tangent;
    std::array<Doubles, interleaved> steps;
    std::array<Truths, interleaved> inside;
    auto any = hn::FirstN(doubles, 0);
    for (std::size_t f = 0; f < interleaved; ++f) {
      const std::size_t at = i + f * lanes;
      prepare_direct<FormulaLanes, double, higher_order>(direct[f], map, offsets_of(batch), at);
      if (map.single_precision) {
        const auto rounded = [](Doubles x) HWY_ATTR {
          return hn::PromoteTo(doubles, hn::DemoteTo(hn::Rebind<float, Tag<double>>(), x));
        };
        direct[f].k = {rounded(direct[f].k.re), rounded(direct[f].k.im)};
      }
      steps[f] = splat(0);
      inside[f] = hn::And(hn::And(in_batch(at, size), is_within<kind>(w[f], radius)),
                          hn::Load(doubles, batch[Column::count] + at) < splat(limit));
      any = hn::Or(any, inside[f]);
    }
    std::size_t phase = first_phase;
    for (int step = 0; step < most_steps && !hn::AllFalse(doubles, any); ++step) {
      any = hn::FirstN(doubles, 0);
      auto next = points;
      FormulaLanes::template direct_step<false>(map, direct, phase, next, nullptr);
      HADAL_UNROLL
      for (std::size_t f = 0; f < interleaved; ++f) {
        w[f] = select(inside[f], next.value[f], w[f]);
        for (std::size_t t = 0; t < tangents; ++t) dw[f][t] = select(inside[f], next.tangent[f][t], dw[f][t]);
        steps[f] = hn::IfThenElse(inside[f], steps[f] + splat(1), steps[f]);
        inside[f] = hn::And(inside[f], is_within<kind>(w[f], radius));
        any = hn::Or(any, inside[f]);
      }
    }
    columns.store(i, points);
    HADAL_UNROLL
    for (std::size_t f = 0; f < interleaved; ++f) {
      tally.count_and_mark(batch, i + f * lanes, steps[f], inside[f], map.period, limit);
    }
  }
  repeat_last_point(batch, columns_in_use(batch));  // The lanes beyond it took no steps.
  return tally.total();
}

template <class FormulaLanes>
Sweep direct_steps(Batch& batch, const DirectMap& map, const Escape& exit, double limit, int steps) {
  assert(!batch.floatexp && (exit.norm == EscapeNorm::euclidean || !map.higher_order));
  return with_tangents<FormulaLanes>(batch, [&](auto tangent_count) HWY_ATTR {
    constexpr std::size_t tangents = tangent_count.value;
    using enum EscapeNorm;
    if (exit.norm == manhattan) {
      return direct_steps_with<FormulaLanes, false, tangents, manhattan>(batch, map, exit.radius, limit, steps);
    }
    if constexpr (FormulaLanes::has_shortcuts) {
      if (map.higher_order) {
        return direct_steps_with<FormulaLanes, true, tangents, euclidean>(batch, map, exit.radius, limit, steps);
      }
    }
    return direct_steps_with<FormulaLanes, false, tangents, euclidean>(batch, map, exit.radius, limit, steps);
  });
}

}  // namespace hadal::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
