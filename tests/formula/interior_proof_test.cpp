#include "engine/formula/interior.hpp"
#include "tests/catch.hpp"
#include "tests/formula/exact.hpp"

namespace hadal::detail::test {
namespace {

// Offsets are values of c.
DirectMap whole_plane() {
  static const Formula formula;
  return formula.direct_map({0, 0}, {1, 0}, {});
}

std::optional<Cycle> cycle_at(Complex c) {
  Complex z{0, 0};
  for (int n = 0; n < 400 && norm(z) < 4; ++n) z = z * z + c;
  return find_cycle(whole_plane(), c, z, 400);
}

TEST_CASE("a proved cycle has its exact period, and its disc is inside the component") {
  Dice dice(5);
  for (int i = 0; i < 50; ++i) {
    // The component of period 2 is the disc of radius 1/4 about -1.
    const double from_centre = dice.between(0, 0.24);
    const Cycle cycle = cycle_at(Complex{-1, 0} + dice.direction() * from_centre).value();
    CHECK(cycle.period == 2);
    CHECK(cycle.interior_radius < 0.25 - from_centre);
    CHECK(cycle.interior_radius > (0.25 - from_centre) / 16);
  }
  CHECK(prove_cycle(whole_plane(), {-1, 0}, {6, {1e-3, 0}}).value().period == 2);
}

TEST_CASE("neither a repelling cycle nor a slow passage is taken for a proof") {
  // Just beyond the cusp the fixed points are 1/2 +- 0.001i, with a multiplier of modulus 1.000002.
  CHECK_FALSE(prove_cycle(whole_plane(), {0.250001, 0}, {1, {0.5, 0.0011}}));
  CHECK_FALSE(cycle_at({0.250001, 0}));
  CHECK_FALSE(cycle_at({-0.75, 0.001}));
  // At c = -1 the fixed point (1 - sqrt 5) / 2 has the multiplier -1.24.
  CHECK_FALSE(prove_cycle(whole_plane(), {-1, 0}, {1, {-0.62, 0}}));
}

TEST_CASE("no point in the disc of a proved cycle escapes in MPFR") {
  Dice dice(6);
  int proved = 0;
  for (int i = 0; i < 300; ++i) {
    const Complex c = Complex{-0.12, 0.8} + dice.direction() * dice.between(0, 0.2);
    const std::optional<Cycle> cycle = cycle_at(c);
    if (!cycle) continue;
    ++proved;
    const Complex edge = c + dice.direction() * cycle->interior_radius;
    const BigComplex z = iterated_exactly({{0.0, 64}, {0.0, 64}}, {{edge.re, 64}, {edge.im, 64}}, 500);
    CHECK((mpfr_number_p(z.re.get()) != 0 && std::abs(z.re.to_double()) <= 2));
  }
  CHECK(proved > 100);
}

TEST_CASE("a view is proved interior only if all of it is") {
  // The centre is 0.01 from the edge of the disc of period 2.
  const ExactOrbit orbit({{-1.0, 64}, {0.24, 64}}, 4000, 64);
  std::vector<ComplexExp> points;
  for (std::int64_t i = 1; i < 4000; ++i) points.push_back(orbit.z(i));
  CHECK(InteriorViewProof({}, FloatExp(1e-12)).succeeds_with(1, points));
  CHECK_FALSE(InteriorViewProof({}, FloatExp(0.011)).succeeds_with(1, points));
}

}  // namespace
}  // namespace hadal::detail::test
