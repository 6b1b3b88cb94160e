#include "precision/avx2_squarer.hpp"
#include "precision/big_squarer.hpp"
#include "precision/ifma_squarer.hpp"
#include "tests/precision/squarer_checks.hpp"

namespace hadal::detail::test {
namespace {

// Rounding to the squarer's own digits and back loses nothing.
template <class Squarer>
void check_round_trip() {
  std::mt19937_64 random(4);
  for (int i = 0; i < 200; ++i) {
    const std::int64_t bits = 80 + 7 * i;
    const BigComplex z{to_big(random_number(random, bits, i % 31), bits),
                       to_big(i % 5 == 0 ? Integer(i % 3 - 1) : random_number(random, bits, 0), bits)};
    const BigComplex back = Squarer(z, z, bits).exact();
    REQUIRE(to_floatexp(BigComplex{back.re - z.re, back.im - z.im}).is_zero());
  }
}

TEST_CASE("the MPFR squarer keeps its error bound") {
  check_squarer(48'000, [](const BigComplex& c, const BigComplex& z, std::int64_t) { return BigSquarer(c, z); });
}

TEST_CASE("the fixed-point squarers hold their start exactly") {
  check_round_trip<Avx2Squarer>();
  check_round_trip<IfmaSquarer>();
}

}  // namespace
}  // namespace hadal::detail::test
