#include "precision/fft_squarer.hpp"
#include "precision/instruction_set.hpp"
#include "tests/precision/squarer_checks.hpp"

namespace hadal::detail::test {
namespace {

FftSquarer make_fft_squarer(const BigComplex& c, const BigComplex& z, std::int64_t bits) { return {c, z, bits}; }

// Gives the number of steps that fell back to MPFR.
std::int64_t check_square(const Integer& x, const Integer& y, std::int64_t scale, std::int64_t bits) {
  FftSquarer squarer({to_big(0, bits), to_big(0, bits)}, {to_big(x, scale), to_big(y, scale)}, bits);
  squarer.step(bits);
  CHECK(to_floatexp(squarer.exact().re - to_big(x * x - y * y, 2 * scale)).exponent() < -bits);
  CHECK(to_floatexp(squarer.exact().im - to_big(2 * x * y, 2 * scale)).exponent() < -bits);
  return squarer.steps_by_mpfr();
}

TEST_CASE("the FFT squarer keeps its error bound") {
  if (best_instruction_set() < InstructionSet::avx2) return skip_test("this processor has no AVX2");
  check_squarer(40'000, make_fft_squarer);
  check_resuming(12'000, make_fft_squarer);
  check_partner<FftSquarer>(20'000);

  // These sizes meet every radix of the first pass, and both the least and the most digits of several widths.
  std::mt19937_64 random(5);
  for (std::int64_t bits = 500; bits < 70'000; bits += bits / 5) {
    CAPTURE(bits);
    const BigComplex zero{to_big(0, bits), to_big(0, bits)};
    const int width = FftSquarer(zero, zero, bits).digit_bits();
    const std::int64_t scale = bits / width * width;
    Integer x = 0;
    Integer y = 0;
    Integer worst = 0;  // Every digit is as large as it can be.
    for (std::int64_t have = 0; have < scale; have += width) {
      x = (x << width) + (random() >> (64 - width));
      y = (y << width) + (random() >> (64 - width));
      worst = (worst << width) - (1 << (width - 1));
    }
    CHECK(check_square(x, y, scale, bits) == 0);
    check_square(worst, worst, scale, bits);
    check_square(worst, 0, scale, bits);
  }
}

}  // namespace
}  // namespace hadal::detail::test
