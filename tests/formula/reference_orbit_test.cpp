#include "engine/accuracy/error_budget.hpp"
#include "tests/formula/exact.hpp"
#include "tests/iteration/checks.hpp"

namespace hadal::detail::test {
namespace {

TEST_CASE("a tapered and compressed orbit is the exact one of a point within its share of the tolerance") {
  // Chaotic, so that every rounding grows.
  const Scene scene = scene_at("-1.9000000000000000000000000000000000000001", "0", "1e600", 3000, 16, 9);
  const Viewport viewport = choose_viewport(scene);
  for (const Job& job : jobs_for_every_instruction_set()) {
    const ReferenceOrbit orbit = compute_reference_orbit(viewport, scene.iteration, 3000, job);
    const std::int64_t length = orbit.end.point.index;
    REQUIRE(length > 2000);
    CHECK(std::ssize(orbit.waypoints) < length / 4);

    const ExactOrbit exact(viewport.centre, length, 2 * viewport.bits);
    const FloatExp finest =
        viewport.span * power_of_two(-error_budget::reference_resolution_bits) * error_budget::reference_share;
    OrbitReader reader({}, orbit.c(), orbit.waypoints);
    ComplexExp derivative;
    double worst = 0;
    for (std::int64_t i = 1; i <= length; ++i) {
      derivative = exact.z(i - 1) * derivative * 2.0 + ComplexExp({1, 0});
      if (i % 7 == 0) reader.seek(i / 2);
      reader.seek(i);
      const FloatExp allowed =
          size_of(exact.z(i)) * (error_budget::waypoint_error + 0x1p-52) + abs(derivative) * finest;
      worst = std::max(worst, (size_of(reader.point().z - exact.z(i)) * reciprocal(allowed)).plain());
    }
    CHECK(worst < 1);
  }
}

}  // namespace
}  // namespace hadal::detail::test
