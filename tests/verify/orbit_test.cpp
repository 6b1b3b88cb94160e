#include <cmath>
#include <utility>
#include <vector>

#include "engine/orbit_listing/listing.hpp"
#include "precision/big_float.hpp"
#include "tests/catch.hpp"

namespace hadal::detail::test {
namespace {

using Catch::Matchers::WithinAbs;

Decimal decimal(std::string_view text) { return Decimal::parse(text).value_or(Decimal(999)); }
double number(const Decimal& value) { return std::stod(value.text()); }

struct Listing {
  std::vector<ListedPoint> points;
  OrbitEnd end;
};

Listing list(std::string_view re, std::string_view im, std::int64_t limit = 1000, std::int64_t digits = 20) {
  Listing listing;
  listing.end = list_orbit({decimal(re), decimal(im), limit, {.radius = 2}, digits},
                           [&](const ListedPoint& point) { listing.points.push_back(point); }, {});
  REQUIRE(std::ssize(listing.points) == listing.end.count.value_or(limit) + 1);
  return listing;
}

TEST_CASE("Orbits that escape have the published counts and moduli") {
  const auto check = [](const char* re, const char* im, std::int64_t count, double modulus, double within) {
    CAPTURE(re, im);
    const Listing listing = list(re, im);
    CHECK(listing.end.count == count);
    CHECK_FALSE(listing.end.period);
    CHECK_THAT(number(listing.points.back().modulus), WithinAbs(modulus, within));
  };
  check("0.3", "0", 12, 2.193288, 5e-7);
  check("0.5", "0.5", 5, 3.5494, 5e-5);
  check("2", "3", 1, std::sqrt(13.0), 1e-15);
  // These were published from double arithmetic.
  check("1.3", "0.7", 2, 3.5497042130295866, 1e-14);
  check("-0.8", "0.2", 15, 2.1324535049646074, 1e-13);
}

TEST_CASE("Orbits that stay have the published values and periods") {
  const Listing real = list("0.2", "0");
  CHECK_THAT(number(real.points[18].re), WithinAbs(0.276391, 5e-7));
  CHECK(real.end.period == 1);
  CHECK(list("0.1", "0.1").end.period == 1);
  CHECK(list("-0.12", "0.75").end.period == 3);
  const ListedPoint fiftieth = list("-0.5", "0.5", 50).points.back();
  CHECK_THAT(number(fiftieth.re), WithinAbs(-0.3600695946946244, 1e-14));
  CHECK_THAT(number(fiftieth.im), WithinAbs(0.401207515456113, 1e-14));
}

TEST_CASE("The orbits of -2 and i never escape, and nothing attracts them") {
  const Listing tip = list("-2", "0", 20000);
  CHECK(tip.points.back().re == Decimal(2));
  const Listing i = list("0", "1", 20000);
  CHECK((i.points.back().re == Decimal(-1) && i.points.back().im == Decimal(1)));
  CHECK_FALSE((tip.end.count || tip.end.period || i.end.count || i.end.period));
}

TEST_CASE("The period is the least one, even where the orbit first returns after several") {
  // Either side of the point -3/4, where period 1 doubles, and of -5/4, where period 2 does.
  CHECK(list("-0.749", "0", 50000).end.period == 1);
  CHECK(list("-0.751", "0", 50000).end.period == 2);
  CHECK(list("-1.249", "0", 50000).end.period == 2);
  CHECK(list("-1.251", "0", 50000).end.period == 4);
  CHECK(list("-1", "0").end.period == 2);
  CHECK(list("0", "0").end.period == 1);
  CHECK_FALSE(list("0.25", "0", 5000).end.period);  // Its fixed point is neutral.
}

TEST_CASE("Listed digits are those of exact arithmetic") {
  const Decimal re = decimal("-0.8");
  const Decimal im = decimal("0.2");
  const Listing listing = list("-0.8", "0.2", 9, 300);
  Decimal x;
  Decimal y;
  for (const ListedPoint& point : listing.points) {
    CHECK((point.re == x && point.im == y));
    y = std::exchange(x, x * x - y * y + re) * y * Decimal(2) + im;
  }
}

TEST_CASE("A chaotic orbit keeps its digits however many bits it loses") {
  BigFloat z(0.0, 8000);
  const BigFloat c(decimal("-1.9"), 8000);
  for (const ListedPoint& point : list("-1.9", "0", 2000).points) {
    REQUIRE_THAT(number(point.re), WithinAbs(z.to_double(), 1e-15));
    z = z * z + c;
  }
}

TEST_CASE("A point on the radius has not escaped, and one a hair beyond it has") {
  CHECK(list("1.2", "1.6").end.count == 2);
  CHECK(list("1.2", "1.6" + std::string(500, '0') + "1").end.count == 1);
  CHECK(list("-2", "1e-500").end.count == 1);
  CHECK_FALSE(list("-1." + std::string(500, '9'), "0").end.count);
}

}  // namespace
}  // namespace hadal::detail::test
