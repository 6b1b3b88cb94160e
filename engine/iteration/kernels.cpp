#include "engine/iteration/kernels.hpp"

// clang-format off
#include "precision/simd_targets.hpp"
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "engine/iteration/kernels.cpp"
#include <hwy/foreach_target.h>
// clang-format on

#include "engine/iteration/delta-inl.hpp"
#include "engine/iteration/loop-inl.hpp"
#include "engine/iteration/results-inl.hpp"
#include "engine/iteration/sort-inl.hpp"

namespace hadal::detail::HWY_NAMESPACE {

Kernels target_kernels() {
  return {.mark_size_at_least = mark_size_at_least,
          .mark_at_least = mark_at_least,
          .mark_for_rebase = mark_for_rebase,
          .mark_main_components = mark_main_components,
          .move_marked = move_marked,
          .move_all = move_all,
          .start = start,
          .measure = measure,
          .set_wide = set_wide,
          .scale = scale,
          .rebase = rebase,
          .skip = skip,
          .perturb = perturb,
          .start_monitor = start_monitor,
          .loop_blocks = loop_blocks,
          .loop_steps = loop_steps,
          .write_results = write_results};
}

}  // namespace hadal::detail::HWY_NAMESPACE

#if HWY_ONCE
namespace hadal::detail {

Kernels kernels_for(InstructionSet instructions) { return HADAL_FOR_INSTRUCTIONS(instructions, target_kernels)(); }

}  // namespace hadal::detail
#endif
