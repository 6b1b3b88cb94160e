#include "precision/avx2_squarer.hpp"
#include "precision/instruction_set.hpp"
#include "tests/precision/squarer_checks.hpp"

namespace hadal::detail::test {
namespace {

TEST_CASE("the AVX2 squarer keeps its error bound") {
  if (best_instruction_set() < InstructionSet::avx2) return skip_test("this processor has no AVX2");
  constexpr std::int64_t bits = Avx2Squarer::most_bits;
  check_squarer(bits,
                [](const BigComplex& c, const BigComplex& z, std::int64_t most) { return Avx2Squarer(c, z, most); });
  check_partner<Avx2Squarer>(6000);

  // Every digit is as large as it can be, and so is each column of 2xy.
  Integer x = 0;
  for (std::int64_t have = 0; have < bits; have += 27) x = (x << 27) - (1 << 26);
  for (const Integer& y : {x, Integer(-x + (x >> 26))}) {
    Avx2Squarer squarer({to_big(0, bits), to_big(0, bits)}, {to_big(x, bits), to_big(y, bits)}, bits);
    squarer.step(bits);
    CHECK(to_floatexp(squarer.exact().re - to_big(x * x - y * y, 2 * bits)).exponent() < -bits);
    CHECK(to_floatexp(squarer.exact().im - to_big(2 * x * y, 2 * bits)).exponent() < -bits);
  }
}

}  // namespace
}  // namespace hadal::detail::test
