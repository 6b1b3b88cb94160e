#pragma once

#include <variant>

#include "precision/avx2_squarer.hpp"
#include "precision/big_squarer.hpp"
#include "precision/fft_squarer.hpp"
#include "precision/ifma_squarer.hpp"
#include "precision/instruction_set.hpp"
#include "precision/word_squarer.hpp"

namespace hadal::detail {

using AnySquarer = std::variant<BigSquarer, WordSquarer, Avx2Squarer, IfmaSquarer, FftSquarer>;

// Up to so many bits, long multiplication is the fastest. Like the bounds below, this is an estimate of where one
// squarer overtakes another, from times on a Zen 4 and a Zen 5.
constexpr std::int64_t long_multiplication_bits(InstructionSet instructions) {
  if (instructions == InstructionSet::avx512_ifma) return 24'000;
  return instructions >= InstructionSet::avx2 ? 7'000 : WordSquarer::most_bits;
}
static_assert(long_multiplication_bits(InstructionSet::avx512_ifma) <= IfmaSquarer::most_bits &&
              long_multiplication_bits(InstructionSet::avx2) <= Avx2Squarer::most_bits);

// Its steps may ask for up to `bits`.
inline AnySquarer fastest_squarer(const BigComplex& addend, const BigComplex& z, std::int64_t bits,
                                  InstructionSet instructions, const Spawn& spawn) {
  constexpr std::int64_t ifma_beats_words = 290;
  constexpr std::int64_t avx2_beats_words = 800;
  const bool has_avx2 = instructions >= InstructionSet::avx2;
  if (bits > long_multiplication_bits(instructions)) {
    if (has_avx2) return FftSquarer(addend, z, bits, spawn);
    return BigSquarer(addend, z);
  }
  if (instructions == InstructionSet::avx512_ifma && bits >= ifma_beats_words)
    return IfmaSquarer(addend, z, bits, spawn);
  if (has_avx2 && bits >= avx2_beats_words) return Avx2Squarer(addend, z, bits, spawn);
  return WordSquarer(addend, z, bits);
}

}  // namespace hadal::detail
