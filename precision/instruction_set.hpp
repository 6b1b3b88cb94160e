#pragma once

#include <cstdint>

namespace hadal {

// In rising order. `baseline` is what the compiler may assume: one lane on x86, NEON on 64-bit ARM.
enum class InstructionSet : std::uint8_t { baseline, sse4, avx2, avx512, avx512_ifma };

// The best that this processor has. Highway's library could tell, but loading it costs 3 ms of calibrating a timer.
InstructionSet best_instruction_set();

}  // namespace hadal
