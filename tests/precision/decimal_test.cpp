#include "precision/decimal.hpp"

#include <boost/multiprecision/cpp_int.hpp>

#include "tests/catch.hpp"
#include "tests/precision/random_digits.hpp"

namespace hadal::detail {
namespace {

using ExactInteger =
    boost::multiprecision::number<boost::multiprecision::cpp_int_backend<>, boost::multiprecision::et_off>;

ExactInteger power_of_ten(std::int64_t exponent) {
  return ExactInteger('1' + std::string(static_cast<std::size_t>(exponent), '0'));
}

// The oracle counts in units of 10^-places.
constexpr int places = 200;

ExactInteger exact(const Decimal& value) {
  std::string digits = value.text().substr(0, value.text().find('e'));
  std::erase_if(digits, [](char c) { return c == '.' || c == '-'; });
  digits.erase(0, digits.find_first_not_of('0'));
  digits.erase(digits.find_last_not_of('0') + 1);
  if (digits.empty()) return 0;
  return ExactInteger(digits) * power_of_ten(value.exponent() + places) * (value.text()[0] == '-' ? -1 : 1);
}

struct Sample {
  Decimal value;
  ExactInteger truth;
};

Sample random_sample(std::mt19937_64& random) {
  const std::string digits = test::random_integer(random, random() % 2 == 0 ? 3 : 60);
  const auto exponent = random() % 2 == 0 ? static_cast<int>(random() % 81) - 40 : static_cast<int>(random() % 3);
  return {Decimal::parse(digits + 'e' + std::to_string(exponent)).value(),
          ExactInteger(digits) * power_of_ten(exponent + places)};
}

TEST_CASE("Decimal reads each way of writing a number") {
  CHECK(Decimal::parse("-0.75") == Decimal(-75, -2));
  CHECK(Decimal::parse("+.5") == Decimal(5, -1));
  CHECK(Decimal::parse("5.") == Decimal(5));
  CHECK(Decimal::parse("0010") == Decimal(1, 1));
  CHECK(Decimal::parse("1.00E+014") == Decimal(1, 14));
  CHECK(Decimal::parse("-0.0e7") == Decimal());
  CHECK(Decimal(1200, -1).exponent() == 1);
}

TEST_CASE("Decimal refuses what is not a number") {
  for (const char* text : {"", ".", "-", "e5", "1e", "1e+", "1e+-2", "--1", "1.2.3", "1,5", " 1", "1 2", "0x10", "nan",
                           "inf", "1e2.5", "1e9223372036854775807", "1e99999999999999999999"}) {
    CAPTURE(text);
    CHECK_FALSE(Decimal::parse(text).has_value());
  }
}

TEST_CASE("Decimal writes short text") {
  for (const char* text : {"0", "-0.75", "1250", "12.5", "0.000001", "7.1e-7", "1e30", "-1.25e400"}) {
    CHECK(Decimal::parse(text).value().text() == text);
  }
}

TEST_CASE("Decimal handles absurd exponents without spelling them out") {
  const Decimal huge = Decimal::parse("1e999999999999").value();
  const Decimal tiny = Decimal::parse("1e-999999999999").value();
  CHECK(huge > Decimal(1, 1000000));
  CHECK(tiny > Decimal());
  CHECK(Decimal() - huge < Decimal() - tiny);
  CHECK(huge * tiny == Decimal(1));
  CHECK(huge.text() == "1e999999999999");
}

TEST_CASE("Decimal keeps a million digits") {
  const std::string nines = "0." + std::string(1000000, '9');
  const Decimal value = Decimal::parse(nines).value();
  CHECK((value.text() == nines));
  CHECK(value + Decimal(1, -1000000) == Decimal(1));
}

TEST_CASE("Decimal agrees with exact integers") {
  std::mt19937_64 random(1);
  for (int trial = 0; trial < 3000; ++trial) {
    const Sample a = random_sample(random);
    const Sample b = random_sample(random);
    CAPTURE(a.value.text(), b.value.text());
    REQUIRE(exact(a.value) == a.truth);
    REQUIRE(Decimal::parse(a.value.text()) == a.value);
    REQUIRE(exact(a.value + b.value) == a.truth + b.truth);
    REQUIRE(exact(a.value - b.value) == a.truth - b.truth);
    REQUIRE(exact(a.value * b.value) * power_of_ten(places) == a.truth * b.truth);
    REQUIRE((a.value < b.value) == (a.truth < b.truth));
    REQUIRE((a.value >= b.value) == (a.truth >= b.truth));
    if (b.truth == 0) continue;

    const ExactInteger dividend = a.truth * power_of_ten(places);
    const ExactInteger product = exact(divide(a.value, b.value, 20)) * b.truth;
    REQUIRE(abs(product) <= abs(dividend));
    REQUIRE(abs(dividend - product) * power_of_ten(19) <= abs(dividend));
  }
}

}  // namespace
}  // namespace hadal::detail
