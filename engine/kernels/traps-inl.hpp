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

HWY_BEFORE_NAMESPACE();
namespace hadal::detail::HWY_NAMESPACE {

// Calls visit(step, w, next w, whether the phase is that of the start) for so many steps of one vector.
template <class Visit>
HWY_INLINE void visit_steps(const DirectMap& map, std::size_t first_phase, int steps, ComplexLanes start,
                            ComplexLanes offset, Visit visit) {
  std::array<StepwiseLanes::Direct<double, false>, 1> direct{{{StepwiseLanes::direct_constant<false>(map, offset)}}};
  Points<ComplexLanes, 0, 1> points{{start}, {}};
  std::size_t phase = first_phase;
  for (int n = 0; n < steps; ++n) {
    const Step& step = map.steps[phase];
    const ComplexLanes before = points.value[0];
    StepwiseLanes::direct_step<false>(map, direct, phase, points, nullptr);
    if (!visit(step, before, points.value[0], phase == first_phase)) return;
  }
}

// A disc about a point's own w that comes back inside itself holds its orbit for ever. The first pass finds how near
// the orbit comes back, which sizes the disc, and the second follows the disc.
inline std::size_t mark_trapped(Batch& batch, const DirectMap& map, std::size_t phase, int steps) {
  constexpr double widest_gap = 0x1p-9;  // An orbit that comes back no nearer is tried again later.
  // Above what the roundings add up to, unless the cycle barely attracts.
  const double least_radius = 0x1p10 * map.step_error;
  const NumberColumns values = values_of(batch);
  const NumberColumns offsets = offsets_of(batch);
  return mark_where(batch, [&](std::size_t i) HWY_ATTR {
    const ComplexLanes start = batch.floatexp ? plain(values.load<ComplexExpLanes>(i), splat(0)) : values.load(i);
    Doubles gap = splat(1);
    visit_steps(map, phase, steps, start, offsets.load(i),
                [&](const Step& /*step*/, ComplexLanes /*w*/, ComplexLanes next, bool is_in_phase) HADAL_INLINE_LAMBDA {
                  if (is_in_phase) gap = hn::IfThenElse(size_of(next - start) < gap, size_of(next - start), gap);
                  return true;
                });
    Truths open = gap < splat(widest_gap);
    Truths trapped = hn::FirstN(doubles, 0);
    if (hn::AllFalse(doubles, open)) return trapped;

    // A multiplier m needs a disc of 1 / (1 - m) gaps. A slow cycle gets that once the gap is small enough to allow it.
    const Doubles first_radius = gap * splat(32) + hn::Min(gap * splat(0x1p12), splat(0x1p-24)) + splat(least_radius);
    Doubles radius = first_radius;
    visit_steps(map, phase, steps, start, offsets.load(i),
                [&](const Step& step, ComplexLanes w, ComplexLanes next, bool is_in_phase) HADAL_INLINE_LAMBDA {
                  // The slope is at most this in the disc, and the roundings are relative to |w|^N or to c.
                  const Doubles reach = hn::Sqrt(norm(w)) + radius;
                  std::array<Doubles, 1> slope{reach};
                  raise_all(slope, step.degree - 1);
                  radius = hn::MulAdd(slope[0] * splat(step.degree), hn::MulAdd(reach, splat(map.step_error), radius),
                                      splat(4 * map.step_error));
                  open = hn::And(open, radius < splat(0.5));
                  if (is_in_phase) {
                    const Doubles moved = size_of(next - start) * splat(std::numbers::sqrt2);
                    trapped = hn::Or(trapped, hn::And(open, moved + radius < first_radius));
                  }
                  return !hn::AllFalse(doubles, hn::AndNot(trapped, open));
                });
    return trapped;
  });
}

}  // namespace hadal::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
