#include "tests/catch.hpp"
#include "tests/precision/floatexp_samples.hpp"

namespace hadal::detail::test {

TEST_CASE("wide numbers add, multiply, invert and compare as Boost's floats do") {
  std::mt19937_64 random(1);
  for (int i = 0; i < 3000; ++i) {
    const ComplexExp a = random_wide(random);
    const ComplexExp b = random_wide(random);
    const ExactComplex x = exact(a);
    const ExactComplex y = exact(b);
    REQUIRE(is_close(a + b, x + y, std::max(x.size(), y.size())));
    REQUIRE(is_close(a * b, x * y, x.size() * y.size()));
    REQUIRE((a - a).is_zero());
    REQUIRE((real(a) < real(b)) == (x.re < y.re));
    const Exact squared = x.re * x.re + x.im * x.im;
    REQUIRE(is_close(to_complex(abs(a)), {sqrt(squared), 0}, x.size()));
    if (a.is_zero()) continue;
    REQUIRE(is_close(reciprocal(a), {x.re / squared, -x.im / squared}, 1 / x.size()));
    REQUIRE(size_of((a * b + a).mantissa()) < 2);
  }
}

TEST_CASE("wide numbers meet the ends of the range of doubles") {
  CHECK(FloatExp(0x1p1023).plain() == 0x1p1023);
  CHECK(FloatExp(0x1.8p-1022).plain() == 0x1.8p-1022);
  CHECK(FloatExp(1.0, -5000).plain() == 0);
  CHECK(FloatExp(3.0, -5000).plain(-5001) == 6);
  CHECK(log2_abs(FloatExp(-4.0, 1'000'000)) == 1'000'002);
  FloatExp zero;
  for (int i = 0; i < 100; ++i) zero = zero * zero;
  CHECK(zero.is_zero());
}

}  // namespace hadal::detail::test
