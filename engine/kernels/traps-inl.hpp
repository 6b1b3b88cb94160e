// The kernel that proves points interior for any formula.
// Highway includes this file once for each instruction set.
#if defined(HADAL_KERNELS_TRAPS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef HADAL_KERNELS_TRAPS_INL
#undef HADAL_KERNELS_TRAPS_INL
#else
#define HADAL_KERNELS_TRAPS_INL
#endif

#include "engine/formula/stepwise-inl.hpp"
#include "engine/kernels/columns-inl.hpp"
#include "engine/kernels/kernels.hpp"

HWY_BEFORE_NAMESPACE();
namespace hadal::detail::HWY_NAMESPACE {

// The next steps of a few vectors of points.
struct TrapSearch {
  static constexpr std::size_t interleaved = 4;
  using Numbers = std::array<ComplexLanes, interleaved>;
  using Reals = std::array<Doubles, interleaved>;

  const DirectMap& map;
  std::size_t first_phase;
  int steps;
  Numbers start;
  std::array<StepwiseLanes::Direct<double, false>, interleaved> direct;

  // Calls before(step, w) ahead of each step, and returned(f, its distance from the start) at each return to the phase
  // of the start.
  template <class Before, class Returned>
  HWY_INLINE void visit_steps(Before before, Returned returned) {
    Points<ComplexLanes, 0, interleaved> points{start, {}};
    std::size_t phase = first_phase;
    for (int n = 0; n < steps; ++n) {
      before(map.steps[phase], points.value);
      StepwiseLanes::direct_step<false>(map, direct, phase, points, nullptr);
      if (phase != first_phase) continue;
      for_each<interleaved>([&](std::size_t f) HADAL_INLINE_LAMBDA {
        const ComplexLanes gap = points.value[f] - start[f];
        returned(f, hn::Abs(gap.re) + hn::Abs(gap.im));
      });
    }
  }

  // Keeps the first if the second is not a number.
  HWY_INLINE static Doubles lesser(Doubles first, Doubles second) {
    return hn::IfThenElse(second < first, second, first);
  }

  // How near each orbit comes back to its start, or 1.
  HWY_INLINE Reals least_gaps() {
    Reals least;
    least.fill(splat(1));
    visit_steps([](const Step& /*step*/, const Numbers& /*w*/) {},
                [&](std::size_t f, Doubles gap) HADAL_INLINE_LAMBDA { least[f] = lesser(least[f], gap); });
    return least;
  }

  // The same for the whole of a disc about the start, with the roundings. Those are relative to |w|^N, or to c.
  HWY_NOINLINE Reals least_returns(Reals radius) {
    Reals least;
    least.fill(splat(1));
    const auto grow = [&](const Step& step, const Numbers& w) HADAL_INLINE_LAMBDA {
      Reals slope;
      for_each<interleaved>([&](std::size_t f) HADAL_INLINE_LAMBDA {
        slope[f] = hn::Sqrt(norm(w[f])) + radius[f];
        radius[f] = hn::MulAdd(slope[f], splat(map.step_error / 4), radius[f]) * splat(step.degree);
      });
      raise_all(slope, step.degree - 1);
      for_each<interleaved>([&](std::size_t f) HADAL_INLINE_LAMBDA {
        radius[f] = hn::MulAdd(slope[f], radius[f], splat(map.step_error));
      });
    };
    visit_steps(grow,
                [&](std::size_t f, Doubles gap) HADAL_INLINE_LAMBDA { least[f] = lesser(least[f], gap + radius[f]); });
    return least;
  }
};

// A disc about a point's own w that comes back inside itself holds its orbit for ever.
inline std::size_t mark_trapped(Batch& batch, const DirectMap& map, const ComplexExp& to_w, int steps) {
  constexpr std::size_t interleaved = TrapSearch::interleaved;
  constexpr double widest_gap = 0x1p-12;  // An orbit that comes back no nearer is tried again later.
  constexpr double room = 8;              // The steps need then only shrink the disc by an eighth.
  const NumberColumns values = values_of(batch);
  TrapSearch search{map, phase_of(batch, map), steps, {}, {}};
  TrapSearch::Reals radius{};
  TrapSearch::Reals reached{};
  const auto search_from = [&](std::size_t first) HWY_ATTR {
    for (std::size_t f = 0; f < interleaved; ++f) {
      const std::size_t i = first + f * lanes < batch.size ? first + f * lanes : first;
      search.start[f] = batch.floatexp ? plain(values.load<ComplexExpLanes>(i) * splat(to_w), splat(0))
                                       : values.load(i) * splat(to_w.plain());
      search.direct[f].k = StepwiseLanes::direct_constant<false>(map, offsets_of(batch).load(i));
    }
    const TrapSearch::Reals gaps = search.least_gaps();
    bool has_returned = false;
    for (const Doubles gap : gaps) has_returned = has_returned || !hn::AllFalse(doubles, gap < splat(widest_gap));
    radius.fill(splat(0));
    reached = radius;
    if (!has_returned) return;
    radius = search.least_returns(radius);
    for (Doubles& one : radius) one = hn::Min(one * splat(room), splat(0.25));
    reached = search.least_returns(radius);
  };
  return mark_where(batch, [&](std::size_t i) HWY_ATTR {
    const std::size_t f = i / lanes % interleaved;
    if (f == 0) search_from(i);
    return reached[f] < radius[f];
  });
}

}  // namespace hadal::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
