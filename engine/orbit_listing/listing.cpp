#include "engine/orbit_listing/listing.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <string>
#include <vector>

#include "engine/verify/attractor.hpp"

namespace hadal::detail {
namespace {

constexpr double bits_per_digit = std::numbers::ln10 / std::numbers::ln2;

// With four bits to spare, so that the last digit rounds the right way but for a near tie.
std::int64_t bits_for(std::int64_t digits) { return std::llround(static_cast<double>(digits) * bits_per_digit) + 4; }

// The parts of the point, and those of a Julia set's c.
std::vector<Decimal> numbers_of(const OrbitRequest& request) {
  const std::optional<JuliaConstant>& julia = request.formula.written().julia;
  if (!julia) return {request.re, request.im};
  return {request.re, request.im, julia->re, julia->im};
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
  std::int64_t places = 0;
  std::int64_t digits = request.digits;
  for (const Decimal& number : numbers_of(request)) {
    places = std::max(places, -number.exponent());
    digits = std::max(digits, number.rough_length());
  }
  // No number of bits shows that 1.2 + 1.6i is not beyond 2. So far below the digits of c, a near tie is taken for one.
  const FloatExp tie(1, -4 * bits_for(places) - 256);
  // A Julia set's orbit may land on zero, or near it ever faster. Below the tie it is taken for zero.
  const FloatExp negligible = request.formula.written().julia ? tie * last_digit : FloatExp();
  const auto suffices = [&](const PlainOrbit& orbit) {
    const FloatExp& error = orbit.error();
    return !(negligible < error) ||
           (error < orbit.modulus() * last_digit && (error * 4.0 < abs(orbit.excess()) || error < tie));
  };

  std::int64_t listed = -1;
  for (std::int64_t bits = bits_for(digits) + 128;; bits *= 2) {  // Above the 106 bits that a PlainOrbit needs.
    PlainOrbit orbit(request.formula.written(), round_point(request.re, request.im, bits), request.escape);
    if (listed < 0) take(point_of(orbit, listed = 0, request.digits));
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
