#pragma once

#include <array>
#include <cstdint>
#include <string_view>

namespace hadal::detail {

// In rising order. `baseline` is what the compiler may assume: SSE2 on x86, NEON on 64-bit ARM.
enum class InstructionSet : std::uint8_t { baseline, sse4, avx2, avx512, avx512_ifma };

inline constexpr std::array<std::string_view, 5> instruction_set_names{"baseline", "sse4", "avx2", "avx512",
                                                                       "avx512ifma"};

inline std::string_view name_of(InstructionSet set) { return instruction_set_names[static_cast<std::size_t>(set)]; }

// The best that this processor has. Highway's library could tell, but loading it costs 3 ms of calibrating a timer.
InstructionSet best_instruction_set();

}  // namespace hadal::detail
