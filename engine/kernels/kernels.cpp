#include "engine/kernels/kernels.hpp"

// clang-format off
#include "precision/simd_targets.hpp"
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "engine/kernels/kernels.cpp"
#include <hwy/foreach_target.h>
// clang-format on

#include "engine/formula/quadratic-inl.hpp"
#include "engine/formula/stepwise-inl.hpp"
#include "engine/kernels/direct-inl.hpp"
#include "engine/kernels/partition-inl.hpp"
#include "engine/kernels/perturbation-inl.hpp"
#include "engine/kernels/results-inl.hpp"
#include "engine/kernels/traps-inl.hpp"

namespace hadal::detail::HWY_NAMESPACE {

template <class FormulaLanes>
Kernels kernels_of() {
  return {.second_tangent = FormulaLanes::tangents == 2,
          .mark_size_at_least = mark_size_at_least,
          .mark_size_below = mark_size_below,
          .mark_at_least = mark_at_least,
          .mark_for_rebase = mark_for_rebase,
          .mark_main_components = mark_main_components,
          .mark_trapped = mark_trapped,
          .mark_later_phases = mark_later_phases,
          .move_marked = move_marked,
          .move_all = move_all,
          .start = start,
          .start_at_offsets = start_at_offsets,
          .measure = measure,
          .set_floatexp = set_floatexp,
          .scale = scale,
          .rebase = rebase,
          .bla_step = bla_step<FormulaLanes>,
          .perturb = perturb<FormulaLanes>,
          .start_monitor = start_monitor,
          .direct_blocks = direct_blocks<FormulaLanes>,
          .direct_steps = direct_steps<FormulaLanes>,
          .write_results = write_results<FormulaLanes>};
}

// The one place where a formula chooses its SIMD form.
Kernels target_kernels(const Formula& formula) {
  return formula.is_quadratic() ? kernels_of<QuadraticLanes>() : kernels_of<StepwiseLanes>();
}

}  // namespace hadal::detail::HWY_NAMESPACE

#if HWY_ONCE
namespace hadal::detail {

Kernels kernels_for(InstructionSet instructions, const Formula& formula) {
  return HADAL_FOR_INSTRUCTIONS(instructions, target_kernels)(formula);
}

}  // namespace hadal::detail
#endif
