#pragma once

#include <boost/multiprecision/cpp_int.hpp>

#include <functional>
#include <random>
#include <thread>

#include "precision/big_float.hpp"
#include "tests/catch.hpp"

namespace hadal::detail::test {

using Integer = boost::multiprecision::cpp_int;

// Numbers here are Boost's own integers over 2^bits, so the expected squares are exact.
inline BigFloat to_big(const Integer& value, std::int64_t bits) {
  BigFloat result(0.0, bits + 64);
  mpfr_set_str(result.get(), (value < 0 ? Integer(0 - value) : value).str(0, std::ios::hex).c_str(), 16, MPFR_RNDN);
  if (value < 0) mpfr_neg(result.get(), result.get(), MPFR_RNDN);
  mpfr_div_2si(result.get(), result.get(), bits, MPFR_RNDN);
  return result;
}

// Up to 2^whole_bits in size. Long runs of ones or zeros make carries ripple.
inline Integer random_number(std::mt19937_64& random, std::int64_t bits, int whole_bits) {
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
    if (bits > most_bits) continue;
    for (int i = 0; i < (bits > 3000 ? 6 : 100); ++i) {
      const Integer x = random_number(random, bits, i % 6);
      const Integer y = i % 7 == 0 ? Integer(0) : random_number(random, bits, i % 6);
      Integer re = random_number(random, bits, 1);
      Integer im = random_number(random, bits, 1);
      if (i % 3 == 0) {  // All but the last digits cancel, as they do at a dip.
        re = ((y * y - x * x) >> bits) + (re >> (bits / 2));
        im = ((-2 * x * y) >> bits) + (im >> (bits / 2));
      }
      // Some starts come to x + iy only by being swapped and conjugated.
      const bool is_turned = i % 4 == 1 || i % 14 == 0;
      const BigComplex start{to_big(is_turned ? Integer(-y) : x, bits), to_big(is_turned ? x : y, bits)};
      auto squarer = make(BigComplex{to_big(re, bits), to_big(im, bits)}, start, bits);
      if (is_turned) {
        squarer.swap_parts();
        squarer.conjugate();
      }
      const std::int64_t wanted = i % 5 == 0 ? std::max<std::int64_t>(80, bits * 3 / 4) : bits;
      squarer.step(wanted);
      const BigComplex found = squarer.exact();
      const BigComplex error{found.re - to_big(x * x - y * y + (re << bits), 2 * bits),
                             found.im - to_big(2 * x * y + (im << bits), 2 * bits)};
      INFO(bits << " bits, case " << i);
      REQUIRE(to_floatexp(error).exponent() < -wanted);
      REQUIRE((squarer.rounded() - to_floatexp(found)).exponent() <=
              std::max(to_floatexp(found).exponent() - 52, FloatExp::zero_exponent));
    }
  }
}

// An orbit that goes on from exact() has the same digits as one that never stopped, while its precision falls and
// rises.
template <class Make>
void check_resuming(std::int64_t bits, Make make) {
  std::mt19937_64 random(6);
  const BigComplex c{to_big(random_number(random, bits - 3, 0), bits),
                     to_big(random_number(random, bits - 3, 0), bits)};
  auto straight = make(c, c, bits);
  for (int i = 0; i < 50; ++i) {
    auto resumed = make(c, straight.exact(), bits);
    const auto wanted = 80 + static_cast<std::int64_t>(random() % static_cast<std::uint64_t>(bits - 80));
    straight.step(wanted);
    resumed.step(wanted);
    REQUIRE(to_floatexp(difference(straight.exact(), resumed.exact())).is_zero());
  }
}

// An orbit has the same digits with a partner as without.
template <class Squarer>
void check_partner(std::int64_t bits) {
  std::mt19937_64 random(8);
  const BigComplex c{to_big(random_number(random, bits, 0) >> 3, bits),
                     to_big(random_number(random, bits, 0) >> 3, bits)};
  std::vector<std::jthread> threads;
  Squarer alone(c, c, bits);
  Squarer helped(c, c, bits, [&](std::function<void()> serve) { threads.emplace_back(std::move(serve)); });
  for (int i = 0; i < 600; ++i) {
    const std::int64_t wanted = bits - static_cast<std::int64_t>(random() % static_cast<std::uint64_t>(bits / 2));
    helped.step(wanted);
    alone.step(wanted);
    if (i % 100 == 99) helped.dismiss_partner();
    REQUIRE((helped.rounded() - alone.rounded()).is_zero());
  }
  CHECK_FALSE(threads.empty());
  CHECK(to_floatexp(difference(helped.exact(), alone.exact())).is_zero());
}

// ctest reports the whole file as skipped, so such a test must be alone in its file.
inline void skip_test(const char* reason) { WARN("not run: " << reason); }

}  // namespace hadal::detail::test
