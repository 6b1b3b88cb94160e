#include "engine/iteration/kernels.hpp"

#include <utility>

// clang-format off
#ifndef HWY_DISABLED_TARGETS
// Vectors of unknown length cannot be members of a struct.
#define HWY_DISABLED_TARGETS (HWY_SSSE3 | HWY_SVE | HWY_SVE2 | HWY_SVE_256 | HWY_SVE2_128 | HWY_RVV)
#endif
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "engine/iteration/kernels.cpp"
#include <hwy/foreach_target.h>
// clang-format on

#include "engine/iteration/delta-inl.hpp"
#include "engine/iteration/loop-inl.hpp"
#include "engine/iteration/results-inl.hpp"
#include "engine/iteration/sort-inl.hpp"

namespace hadal::HWY_NAMESPACE {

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

}  // namespace hadal::HWY_NAMESPACE

#if HWY_ONCE
namespace hadal {

Kernels kernels_for(InstructionSet instructions) {
  using Choice = std::pair<InstructionSet, Kernels (*)()>;
  for (const auto& [needed, kernels] : {Choice{InstructionSet::avx512, HWY_CHOOSE_AVX3(target_kernels)},
                                        Choice{InstructionSet::avx2, HWY_CHOOSE_AVX2(target_kernels)},
                                        Choice{InstructionSet::sse4, HWY_CHOOSE_SSE4(target_kernels)}}) {
    if (kernels != nullptr && needed <= instructions) return kernels();
  }
  return HWY_STATIC_DISPATCH(target_kernels)();
}

}  // namespace hadal
#endif
