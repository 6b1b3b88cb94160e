#include "precision/big_float.hpp"

#include <boost/multiprecision/cpp_bin_float.hpp>

#include "tests/catch.hpp"
#include "tests/precision/random_digits.hpp"

namespace hadal::detail {
namespace {

namespace mp = boost::multiprecision;

// Shares no code with MPFR. It holds every sum and product below exactly, and a quotient so closely that rounding it
// again does no harm. A narrower type would not do: Boost 1.74 misrounds some differences of distant terms.
constexpr int exact_bits = 1024;
using ExactFloat = mp::number<mp::cpp_bin_float<exact_bits, mp::digit_base_2>, mp::et_off>;

// To nearest, ties to even: adding a large number pushes out the unwanted bits.
ExactFloat round_to(const ExactFloat& value, int bits) {
  int exponent = 0;
  frexp(value, &exponent);
  const ExactFloat large = ldexp(ExactFloat(1.5), exponent - bits + exact_bits - 1);
  return (value + large) - large;
}

// Peels the value into doubles.
ExactFloat exact(BigFloat value) {
  ExactFloat sum = 0;
  while (value.to_double() != 0) {
    const double part = value.to_double();
    sum += part;
    value = value - BigFloat(part, 53);
  }
  return sum;
}

TEST_CASE("BigFloat rounds as cpp_bin_float does") {
  const int bits = GENERATE(24, 64, 333);
  const auto rounded = [bits](const ExactFloat& value) { return round_to(value, bits); };
  std::mt19937_64 random(1);
  const auto random_text = [&] {
    const std::string digits = test::random_integer(random, 40);
    return digits + 'e' + std::to_string(static_cast<int>(random() % 41) - 30);
  };
  for (int trial = 0; trial < 500; ++trial) {
    const std::string a_text = random_text();
    const std::string b_text = random_text();
    CAPTURE(bits, a_text, b_text);
    const BigFloat a(Decimal::parse(a_text).value(), bits);
    const BigFloat b(Decimal::parse(b_text).value(), bits);
    const ExactFloat x = rounded(ExactFloat(a_text));
    const ExactFloat y = rounded(ExactFloat(b_text));
    REQUIRE(exact(a) == x);
    REQUIRE(exact(a + b) == rounded(x + y));
    REQUIRE(exact(a - b) == rounded(x - y));
    REQUIRE(exact(a * b) == rounded(x * y));
    if (y != 0) REQUIRE(exact(a / b) == rounded(x / y));
  }
}

TEST_CASE("BigFloat carries its own precision") {
  const BigFloat coarse(1.0, 24);
  const BigFloat fine(0x1p-200, 256);
  CHECK((coarse + fine).bits() == 256);
  CHECK(((coarse + fine) - coarse).to_double() == 0x1p-200);
  CHECK(BigFloat(coarse + fine, 53).to_double() == 1);

  BigFloat copy = coarse;
  copy = fine;
  CHECK(copy.bits() == 256);
  CHECK(copy.to_double() == 0x1p-200);
}

TEST_CASE("BigFloat reaches the ends of the zoom range") {
  const BigFloat product = BigFloat(Decimal(1, 1000000), 128) * BigFloat(Decimal(3, -1000000), 128);
  CHECK(product.to_double() == 3);
}

}  // namespace
}  // namespace hadal::detail
