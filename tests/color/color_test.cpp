#include <cmath>

#include "engine/color/shader.hpp"
#include "engine/picture/antialias.hpp"
#include "tests/catch.hpp"

namespace hadal {
namespace {

using Catch::Matchers::WithinAbs;

TEST_CASE("The encoder follows the sRGB curve") {
  const SrgbEncoder encode;
  for (int i = 0; i <= 1000; ++i) {
    const double light = std::pow(i / 1000.0, 2);
    const double code = light <= 0.0031308 ? 12.92 * light : 1.055 * std::pow(light, 1 / 2.4) - 0.055;
    REQUIRE_THAT(encode(static_cast<float>(light)), WithinAbs(255 * code, 0.6));
  }
  CHECK(encode(-0.5F) == 0);
  CHECK(encode(2) == 255);
}

TEST_CASE("Samples start at the centre, and are spread over the pixel") {
  const int count = GENERATE(1, 2, 3, 4, 9, 16, 100, 1024);
  const std::vector<Complex> shifts = sample_pattern(count);
  REQUIRE(std::ssize(shifts) == count);
  CHECK(shifts[0] == Complex{0, 0});
  double spacing = 1;
  for (std::size_t i = 0; i < shifts.size(); ++i) {
    REQUIRE(size_of(shifts[i]) <= 0.5);
    for (std::size_t j = 0; j < i; ++j) spacing = std::min(spacing, abs(shifts[i] - shifts[j]));
  }
  // A square grid's spacing is 1 / sqrt(count).
  CHECK(spacing >= 0.7 / std::sqrt(count));
}

}  // namespace
}  // namespace hadal
