#include "precision/ifma_squarer.hpp"
#include "precision/instruction_set.hpp"
#include "tests/precision/squarer_checks.hpp"

namespace hadal::detail::test {
namespace {

TEST_CASE("the IFMA squarer keeps its error bound") {
  if (best_instruction_set() != InstructionSet::avx512_ifma) return skip_test("this processor has no AVX-512 IFMA");
  check_squarer(IfmaSquarer::most_bits,
                [](const BigComplex& c, const BigComplex& z, std::int64_t bits) { return IfmaSquarer(c, z, bits); });
  check_resuming(9000,
                 [](const BigComplex& c, const BigComplex& z, std::int64_t bits) { return IfmaSquarer(c, z, bits); });
  check_partner<IfmaSquarer>(9000);
}

}  // namespace
}  // namespace hadal::detail::test
