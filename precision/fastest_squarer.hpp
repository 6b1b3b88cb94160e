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

// Its steps may ask for up to `bits`.
inline AnySquarer fastest_squarer(const BigComplex& addend, const BigComplex& z, std::int64_t bits,
                                  InstructionSet instructions, const Spawn& spawn) {
  // Where one squarer overtakes another, estimated from the times of single steps on a Zen 4. One by FFT wins from
  // about half these bits, but the others gain more from tapering.
  constexpr std::int64_t ifma_beats_words = 240;
  constexpr std::int64_t avx2_beats_words = 800;
  constexpr std::int64_t fft_beats_avx2 = 9'000;
  constexpr std::int64_t fft_beats_ifma = 28'000;
  static_assert(fft_beats_avx2 <= Avx2Squarer::most_bits && fft_beats_ifma <= IfmaSquarer::most_bits);

  if (instructions == InstructionSet::avx512_ifma) {
    if (bits < ifma_beats_words) return WordSquarer(addend, z, bits);
    if (bits < fft_beats_ifma) return IfmaSquarer(addend, z, bits, spawn);
    return FftSquarer(addend, z, bits, spawn);
  }
  if (instructions >= InstructionSet::avx2) {
    if (bits < avx2_beats_words) return WordSquarer(addend, z, bits);
    if (bits < fft_beats_avx2) return Avx2Squarer(addend, z, bits, spawn);
    return FftSquarer(addend, z, bits, spawn);
  }
  if (bits <= WordSquarer::most_bits) return WordSquarer(addend, z, bits);
  return BigSquarer(addend, z);
}

}  // namespace hadal::detail
