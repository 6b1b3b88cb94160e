#include "engine/orbit_listing/listing.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <string>

#include "engine/verify/attractor.hpp"

namespace hadal::detail {
namespace {

constexpr double bits_per_digit = std::numbers::ln10 / std::numbers::ln2;

// With four bits to spare, so that the last digit rounds the right way but for a near tie.
std::int64_t bits_for(std::int64_t digits) { return std::llround(static_cast<double>(digits) * bits_per_digit) + 4; }

PlainOrbit start_orbit(const OrbitRequest& request, std::int64_t bits) {
  BigComplex c{BigFloat(0.0, bits), BigFloat(0.0, bits)};
  const int inexact = mpfr_strtofr(c.re.get(), request.re.text().c_str(), nullptr, 10, MPFR_RNDN) |
                      mpfr_strtofr(c.im.get(), request.im.text().c_str(), nullptr, 10, MPFR_RNDN);
  return {c, inexact != 0 ? abs(to_floatexp(c)) * FloatExp(2, -bits) : FloatExp(), request.escape};
}

// Rounds to as many of the digits as the error leaves standing.
Decimal rounded(const BigFloat& value, const FloatExp& error, std::int64_t digits) {
  if (mpfr_zero_p(value.get())) return {};
  if (!error.is_zero()) {
    const double sure = (log2_abs(to_floatexp(value)) - log2_abs(error) - 1) / bits_per_digit;
    digits = std::min(digits, static_cast<std::int64_t>(sure));
  }
  if (digits < 1) return {};
  std::string text(static_cast<std::size_t>(digits) + 7, '\0');
  mpfr_exp_t exponent = 0;
  mpfr_get_str(text.data(), &exponent, 10, static_cast<std::size_t>(digits), value.get(), MPFR_RNDN);
  return Decimal::parse(text.c_str()).value() * Decimal(1, exponent - digits);
}

ListedPoint point_of(const PlainOrbit& orbit, std::int64_t n, std::int64_t digits) {
  const BigComplex& z = orbit.exact();
  BigFloat modulus(0.0, bits_for(digits) + 32);
  mpfr_hypot(modulus.get(), z.re.get(), z.im.get(), MPFR_RNDN);
  return {n, rounded(z.re, orbit.error(), digits), rounded(z.im, orbit.error(), digits),
          rounded(modulus, orbit.error(), digits), orbit.z().plain()};
}

}  // namespace

OrbitEnd list_orbit(const OrbitRequest& request, const std::function<void(const ListedPoint&)>& take, const Job& job) {
  const FloatExp last_digit(1, -bits_for(request.digits));
  // No number of bits shows that 1.2 + 1.6i is not beyond 2. So far below the digits of c, a near tie is taken for one.
  const std::int64_t places = -std::min({request.re.exponent(), request.im.exponent(), std::int64_t{0}});
  const FloatExp tie(1, -4 * bits_for(places) - 256);
  const auto suffices = [&](const PlainOrbit& orbit) {
    const FloatExp& error = orbit.error();
    return error.is_zero() ||
           (error < orbit.modulus() * last_digit && (error * 4.0 < abs(orbit.excess()) || error < tie));
  };

  take({});
  std::int64_t listed = 0;
  const std::int64_t digits = std::max({request.digits, request.re.rough_length(), request.im.rough_length()});
  for (std::int64_t bits = bits_for(digits) + 128;; bits *= 2) {  // Above the 106 bits that a PlainOrbit needs.
    PlainOrbit orbit = start_orbit(request, bits);
    AttractorSearch cycles(orbit);
    std::optional<Attractor> attractor;
    for (std::int64_t n = 1;; ++n) {
      job.throw_if_stopped();
      orbit.step();
      if (!suffices(orbit)) break;
      if (n > listed) {
        take(point_of(orbit, listed = n, request.digits));
        job.report(Phase::reference, static_cast<double>(n) / static_cast<double>(request.limit));
      }
      if (orbit.error() * 4.0 < orbit.excess()) return {n, {}};
      if (!attractor) attractor = cycles.after_step(orbit, n == request.limit, job);
      if (n == request.limit) return {{}, attractor ? std::optional(attractor->period) : std::nullopt};
    }
  }
}

}  // namespace hadal::detail
