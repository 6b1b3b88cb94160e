#include "precision/avx2_squarer.hpp"
#include "precision/big_squarer.hpp"
#include "precision/ifma_squarer.hpp"
#include "precision/word_squarer.hpp"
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

TEST_CASE("the word squarer keeps its error bound") {
  const auto make = [](const BigComplex& c, const BigComplex& z, std::int64_t bits) { return WordSquarer(c, z, bits); };
  check_squarer(WordSquarer::most_bits, make);
  check_resuming(WordSquarer::most_bits, make);

  // At each size, every digit is as large as it can be, and the step has no bit to spare.
  Integer x = -(Integer(1) << 59) + (Integer(45) << 60);
  for (std::int64_t scale = 120; scale <= WordSquarer::most_bits + WordSquarer::truncation_bits; scale += 60) {
    x = (x << 60) - (Integer(1) << 59);
    const std::int64_t bits = scale - WordSquarer::truncation_bits;
    for (const Integer& y : {x, Integer(0)}) {
      WordSquarer squarer({to_big(0, bits), to_big(0, bits)}, {to_big(x, scale), to_big(y, scale)}, bits);
      squarer.step(bits);
      CHECK(to_floatexp(squarer.exact().re - to_big(x * x - y * y, 2 * scale)).exponent() < -bits);
      CHECK(to_floatexp(squarer.exact().im - to_big(2 * x * y, 2 * scale)).exponent() < -bits);
    }
  }
}

TEST_CASE("the fixed-point squarers hold their start exactly") {
  check_round_trip<Avx2Squarer>();
  check_round_trip<IfmaSquarer>();
}

}  // namespace
}  // namespace hadal::detail::test
