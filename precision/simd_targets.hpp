#pragma once

// Which of Highway's targets are compiled, and how one is chosen. Include this before Highway.

#include <type_traits>

#include "precision/instruction_set.hpp"

// Vectors of unknown length cannot be members of a struct, and SSSE3 is not worth its time to compile.
#define HWY_DISABLED_TARGETS (HWY_SSSE3 | HWY_SVE | HWY_SVE2 | HWY_SVE_256 | HWY_SVE2_128 | HWY_RVV)

// Highway would compile NEON with the optional AES instructions, and GCC then cannot inline a vector's constructor into
// a struct's implicit one. Told that it cannot ask what the processor has, it keeps to what the compiler may assume.
#if defined(__aarch64__) && !defined(TOOLCHAIN_MISS_SYS_AUXV_H)
#define TOOLCHAIN_MISS_SYS_AUXV_H
#endif

// The version of a function in hadal::detail::HWY_NAMESPACE that does most with this instruction set.
#define HADAL_FOR_INSTRUCTIONS(set, name)                                                                      \
  hadal::detail::choose_version(set, &HWY_STATIC_DISPATCH(name), HWY_CHOOSE_SSE4(name), HWY_CHOOSE_AVX2(name), \
                                HWY_CHOOSE_AVX3(name))

namespace hadal::detail {

// A version that was not compiled is null.
template <class Function>
Function choose_version(InstructionSet set, Function baseline, std::type_identity_t<Function> sse4,
                        std::type_identity_t<Function> avx2, std::type_identity_t<Function> avx512) {
  if (avx512 != nullptr && set >= InstructionSet::avx512) return avx512;
  if (avx2 != nullptr && set >= InstructionSet::avx2) return avx2;
  return sse4 != nullptr && set >= InstructionSet::sse4 ? sse4 : baseline;
}

}  // namespace hadal::detail
