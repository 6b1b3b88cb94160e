#include <boost/multiprecision/cpp_bin_float.hpp>
#include <random>

#include "precision/avx2_squarer.hpp"
#include "precision/big_squarer.hpp"
#include "precision/ifma_squarer.hpp"
#include "precision/instruction_set.hpp"
#include "tests/catch.hpp"

namespace hadal::detail::test {
namespace {

using Integer = boost::multiprecision::cpp_int;

// Numbers here are Boost's own integers over 2^bits, so the expected squares are exact.
BigFloat to_big(const Integer& value, std::int64_t bits) {
  BigFloat result(0.0, bits + 64);
  mpfr_set_str(result.get(), value.str().c_str(), 10, MPFR_RNDN);
  mpfr_div_2si(result.get(), result.get(), bits, MPFR_RNDN);
  return result;
}

// Up to 2^whole_bits in size. Long runs of ones or zeros make carries ripple.
Integer random_number(std::mt19937_64& random, std::int64_t bits, int whole_bits) {
  Integer value = 0;
  const std::uint64_t style = random() % 4;
  for (std::int64_t have = 0; have < bits + whole_bits; have += 64) {
    const bool run = style < 2 && random() % 8 != 0;
    value = (value << 64) + (run ? (style == 0 ? 0 : ~std::uint64_t{0}) : random());
  }
  value &= (Integer(1) << (bits + whole_bits)) - 1;
  return random() % 2 == 0 ? value : Integer(-value);
}

template <class Make>
void check_squarer(std::int64_t most_bits, Make make) {
  std::mt19937_64 random(3);
  for (const std::int64_t bits : std::vector<std::int64_t>{80, 351, 352, 366, 367, 768, 1230, 3000, most_bits}) {
    for (int i = 0; i < (bits > 3000 ? 6 : 100); ++i) {
      const Integer x = random_number(random, bits, i % 6);
      const Integer y = i % 7 == 0 ? Integer(0) : random_number(random, bits, i % 6);
      Integer re = random_number(random, bits, 1);
      Integer im = random_number(random, bits, 1);
      if (i % 3 == 0) {  // All but the last digits cancel, as they do at a dip.
        re = ((y * y - x * x) >> bits) + (re >> (bits / 2));
        im = ((-2 * x * y) >> bits) + (im >> (bits / 2));
      }
      auto squarer =
          make(BigComplex{to_big(re, bits), to_big(im, bits)}, BigComplex{to_big(x, bits), to_big(y, bits)}, bits);
      const std::int64_t wanted = i % 5 == 0 ? std::max<std::int64_t>(80, bits * 3 / 4) : bits;
      squarer.step(wanted);
      const BigComplex found = squarer.exact();
      const BigComplex error{found.re - to_big(x * x - y * y + (re << bits), 2 * bits),
                             found.im - to_big(2 * x * y + (im << bits), 2 * bits)};
      INFO(bits << " bits, case " << i);
      REQUIRE(to_wide(error).exponent() < -wanted);
      REQUIRE((squarer.rounded() - to_wide(found)).exponent() <=
              std::max(to_wide(found).exponent() - 52, WideReal::zero_exponent));
    }
  }
}

// Rounding to the squarer's own digits and back loses nothing.
template <class Squarer>
void check_round_trip() {
  std::mt19937_64 random(4);
  for (int i = 0; i < 200; ++i) {
    const std::int64_t bits = 80 + 7 * i;
    const BigComplex z{to_big(random_number(random, bits, i % 31), bits),
                       to_big(i % 5 == 0 ? Integer(i % 3 - 1) : random_number(random, bits, 0), bits)};
    const BigComplex back = Squarer(z, z, bits).exact();
    REQUIRE(to_wide(BigComplex{back.re - z.re, back.im - z.im}).is_zero());
  }
}

}  // namespace

TEST_CASE("the MPFR squarer keeps its error bound") {
  check_squarer(48'000, [](const BigComplex& c, const BigComplex& z, std::int64_t) { return BigSquarer(c, z); });
}

TEST_CASE("the fixed-point squarers hold their start exactly") {
  check_round_trip<Avx2Squarer>();
  check_round_trip<IfmaSquarer>();
}

TEST_CASE("the AVX2 squarer keeps its error bound") {
  if (best_instruction_set() < InstructionSet::avx2) {
    WARN("this processor has no AVX2");
    return;
  }
  constexpr std::int64_t bits = Avx2Squarer::most_bits;
  check_squarer(bits,
                [](const BigComplex& c, const BigComplex& z, std::int64_t most) { return Avx2Squarer(c, z, most); });

  // Every digit is as large as it can be, and so is each column of 2xy.
  Integer x = 0;
  for (std::int64_t have = 0; have < bits; have += 27) x = (x << 27) - (1 << 26);
  for (const Integer& y : {x, Integer(-x + (x >> 26))}) {
    Avx2Squarer squarer({to_big(0, bits), to_big(0, bits)}, {to_big(x, bits), to_big(y, bits)}, bits);
    squarer.step(bits);
    CHECK(to_wide(squarer.exact().re - to_big(x * x - y * y, 2 * bits)).exponent() < -bits);
    CHECK(to_wide(squarer.exact().im - to_big(2 * x * y, 2 * bits)).exponent() < -bits);
  }
}

TEST_CASE("the IFMA squarer keeps its error bound") {
  if (best_instruction_set() != InstructionSet::avx512_ifma) {
    WARN("this processor has no AVX-512 IFMA");
    return;
  }
  check_squarer(IfmaSquarer::most_bits,
                [](const BigComplex& c, const BigComplex& z, std::int64_t bits) { return IfmaSquarer(c, z, bits); });
}

}  // namespace hadal::detail::test
