#include "precision/instruction_set.hpp"

namespace hadal::detail {

// Each level needs all that Highway compiles its target with.
InstructionSet best_instruction_set() {
#ifdef __x86_64__
  if (!__builtin_cpu_supports("sse4.2") || !__builtin_cpu_supports("aes") || !__builtin_cpu_supports("pclmul")) {
    return InstructionSet::baseline;
  }
  if (!__builtin_cpu_supports("avx2") || !__builtin_cpu_supports("fma") || !__builtin_cpu_supports("bmi2")) {
    return InstructionSet::sse4;
  }
  if (!__builtin_cpu_supports("avx512f") || !__builtin_cpu_supports("avx512vl") ||
      !__builtin_cpu_supports("avx512dq") || !__builtin_cpu_supports("avx512bw")) {
    return InstructionSet::avx2;
  }
  return __builtin_cpu_supports("avx512ifma") ? InstructionSet::avx512_ifma : InstructionSet::avx512;
#else
  return InstructionSet::baseline;
#endif
}

}  // namespace hadal::detail
