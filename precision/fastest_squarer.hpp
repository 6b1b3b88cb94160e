#pragma once

#include <variant>

#include "precision/avx2_squarer.hpp"
#include "precision/big_squarer.hpp"
#include "precision/ifma_squarer.hpp"
#include "precision/instruction_set.hpp"

namespace hadal::detail {

using AnySquarer = std::variant<BigSquarer, Avx2Squarer, IfmaSquarer>;

// Its steps may ask for up to `bits`.
inline AnySquarer fastest_squarer(const BigComplex& addend, const BigComplex& z, std::int64_t bits,
                                  InstructionSet instructions) {
  if (bits <= IfmaSquarer::most_bits && instructions == InstructionSet::avx512_ifma)
    return IfmaSquarer(addend, z, bits);
  if (bits <= Avx2Squarer::most_bits && instructions >= InstructionSet::avx2) return Avx2Squarer(addend, z, bits);
  return BigSquarer(addend, z);
}

}  // namespace hadal::detail
