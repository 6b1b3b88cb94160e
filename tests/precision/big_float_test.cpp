#include "precision/big_float.hpp"

#include <boost/multiprecision/cpp_bin_float.hpp>

#include "tests/catch.hpp"
#include "tests/precision/random_digits.hpp"

namespace hadal {
namespace {

namespace mp = boost::multiprecision;

// Rounds to nearest as MPFR does, and shares no code with it.
template <unsigned Bits>
using Oracle = mp::number<mp::cpp_bin_float<Bits, mp::digit_base_2>, mp::et_off>;

// Holds every sum and product below exactly, and a quotient so closely that rounding it again does no harm. Working
// at the narrow precision itself would not do: Boost 1.74 misrounds some differences of distant terms.
using Exact = Oracle<1024>;

// Peels the value into doubles.
Exact exact(BigFloat value) {
  Exact sum = 0;
  while (value.to_double() != 0) {
    const double part = value.to_double();
    sum += part;
    value = value - BigFloat(part, 53);
  }
  return sum;
}

template <unsigned Bits>
void check_against_oracle() {
  const auto rounded = [](const Exact& value) { return Exact(Oracle<Bits>(value)); };
  std::mt19937_64 random(Bits);
  const auto random_text = [&] {
    const std::string digits = test::random_integer(random, 40);
    return digits + 'e' + std::to_string(static_cast<int>(random() % 41) - 30);
  };
  for (int trial = 0; trial < 500; ++trial) {
    const std::string a_text = random_text();
    const std::string b_text = random_text();
    CAPTURE(Bits, a_text, b_text);
    const BigFloat a(Decimal::parse(a_text).value(), Bits);
    const BigFloat b(Decimal::parse(b_text).value(), Bits);
    const Exact x = rounded(Exact(a_text));
    const Exact y = rounded(Exact(b_text));
    REQUIRE(exact(a) == x);
    REQUIRE(exact(a + b) == rounded(x + y));
    REQUIRE(exact(a - b) == rounded(x - y));
    REQUIRE(exact(a * b) == rounded(x * y));
    if (y != 0) REQUIRE(exact(a / b) == rounded(x / y));
  }
}

TEST_CASE("BigFloat rounds as cpp_bin_float does") {
  check_against_oracle<64>();
  check_against_oracle<333>();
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
}  // namespace hadal
