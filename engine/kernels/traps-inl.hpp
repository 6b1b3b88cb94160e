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

// The next steps of one vector of points.
struct TrapSearch {
  const DirectMap& map;
  std::size_t first_phase;
  int steps;
  ComplexLanes start;
  ComplexLanes constant;

  // Calls visit(step, w, next w, whether its phase is that of the start) until that gives false.
  template <class Visit>
  HWY_INLINE void visit_steps(Visit visit) const {
    std::array<StepwiseLanes::Direct<double, false>, 1> direct{{{constant}}};
    Points<ComplexLanes, 0, 1> points{{start}, {}};
    std::size_t phase = first_phase;
    for (int n = 0; n < steps; ++n) {
      const Step& step = map.steps[phase];
      const ComplexLanes before = points.value[0];
      StepwiseLanes::direct_step<false>(map, direct, phase, points, nullptr);
      if (!visit(step, before, points.value[0], phase == first_phase)) return;
    }
  }

  // How near the orbit comes back to its start.
  [[nodiscard]] HWY_INLINE Doubles least_gap() const {
    Doubles gap = splat(1);
    visit_steps([&](const Step& /*step*/, ComplexLanes /*w*/, ComplexLanes next, bool is_in_phase) HADAL_INLINE_LAMBDA {
      if (is_in_phase) gap = hn::IfThenElse(size_of(next - start) < gap, size_of(next - start), gap);
      return true;
    });
    return gap;
  }

  // Follows a disc about the start, with the roundings. Gives the least distance from the start within which it
  // comes back, or 1.
  [[nodiscard]] HWY_INLINE Doubles least_return(Doubles radius) const {
    Doubles least = splat(1);
    visit_steps([&](const Step& step, ComplexLanes w, ComplexLanes next, bool is_in_phase) HADAL_INLINE_LAMBDA {
      // The roundings are relative to |w|^N, or to c.
      const Doubles reach = hn::Sqrt(norm(w)) + radius;
      std::array<Doubles, 1> slope{reach};
      raise_all(slope, step.degree - 1);
      radius = hn::MulAdd(slope[0] * splat(step.degree), hn::MulAdd(reach, splat(map.step_error / 4), radius),
                          splat(map.step_error));
      const Doubles farthest = hn::MulAdd(size_of(next - start), splat(std::numbers::sqrt2), radius);
      if (is_in_phase) least = hn::IfThenElse(farthest < least, farthest, least);
      return !hn::AllFalse(doubles, radius < splat(1));
    });
    return least;
  }
};

// A disc about a point's own w that comes back inside itself holds its orbit for ever.
inline std::size_t mark_trapped(Batch& batch, const DirectMap& map, const ComplexExp& to_w, int steps) {
  constexpr double widest_gap = 0x1p-9;  // An orbit that comes back no nearer is tried again later.
  const std::size_t phase = phase_of(batch, map);
  const NumberColumns values = values_of(batch);
  const NumberColumns offsets = offsets_of(batch);
  return mark_where(batch, [&](std::size_t i) HWY_ATTR {
    const ComplexLanes start = batch.floatexp ? plain(values.load<ComplexExpLanes>(i) * splat(to_w), splat(0))
                                              : values.load(i) * splat(to_w.plain());
    const TrapSearch search{map, phase, steps, start, StepwiseLanes::direct_constant<false>(map, offsets.load(i))};
    const Truths near = search.least_gap() < splat(widest_gap);
    if (hn::AllFalse(doubles, near)) return near;
    // With this much room, the steps need only shrink the disc by an eighth.
    const Doubles radius = hn::Min(search.least_return(splat(0)) * splat(8), splat(0.25));
    return hn::And(near, search.least_return(radius) < radius);
  });
}

}  // namespace hadal::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
