// Orbits that run along the edge of the escape region, where a delta far below the last digit of z decides the count.
#include <fmt/core.h>

#include <random>

#include "tests/iteration/checks.hpp"

namespace hadal::detail::test {
namespace {

// The orbit of each centre meets the edge exactly.
struct GrazingPlace {
  const char* re;
  const char* im;
  const char* escape;
};

constexpr auto grazing_places = std::to_array<GrazingPlace>({
    {"-2", "0", "escape_radius=2"},  // -2, 2, 2...
    {"-2", "0", "escape_radius=2 escape_norm=manhattan"},
    {"-2", "0", "escape_radius=2 escape_norm=manhattan"},
    {"0", "1", "escape_radius=2 escape_norm=manhattan"},  // i, -1 + i, -i, -1 + i...
    {"0", "2", "escape_radius=2 escape_norm=manhattan"},
    {"1", "0", "escape_radius=5 escape_norm=manhattan"},  // 1, 2, 5
    {"1", "0", "escape_radius=5"},
    {"1.2", "1.6", "escape_radius=2"},
    {"0.7", "1.3", "escape_radius=2 escape_norm=manhattan"},
    {"0.5", "1", "escape_radius=2.25 escape_norm=manhattan"},  // 0.5 + i, -0.25 + 2i
});

Scene grazing_view(std::uint64_t seed) {
  std::mt19937_64 dice(seed);
  const auto one_of = [&](const auto& choices) { return choices[dice() % choices.size()]; };
  const GrazingPlace place = grazing_places[seed % grazing_places.size()];
  const int decades = one_of(std::array{3, 6, 9, 14, 20, 40, 100, 320});
  const int rotation = one_of(std::array{0, 0, 45, 90, 135, static_cast<int>(dice() % 360)});
  const int limit = one_of(std::array{1, 2, 3, 1500, 1500, 1500});
  Scene scene = scene_of(fmt::format("re={} im={} zoom=1e{} rotation={} limit={} {}", place.re, place.im, decades,
                                     rotation, limit, place.escape));
  scene.image = one_of(std::array{ImageSettings{9, 7}, ImageSettings{8, 6}});
  for (Decimal* part : {&scene.view.re, &scene.view.im}) {
    const auto digit = static_cast<std::int64_t>(dice() % 19) - 9;
    if (dice() % 2 == 0) *part = *part + Decimal(digit, -decades - one_of(std::array{1, 1, 2, 6, 30}));
  }
  return scene;
}

TEST_CASE("views that graze the edge of the escape region keep the promise") {
  for (std::uint64_t seed = 0; seed < 5 * descents(); ++seed) {
    const Scene scene = grazing_view(seed);
    CAPTURE(seed, scene.view.rotation, *scene.iteration.limit);
    check_promise(scene, all_probes);
    if (seed % 7 == 0) check_verdict(verify(scene, field_of(scene, {}, Arithmetic::mpfr).smooth, all_probes));
  }
}

TEST_CASE("under the Manhattan norm a tiny imaginary part of the reference keeps its sign") {
  const Scene scene =
      scene_of("re=-2 im=1e-101 zoom=1e100 width=64 height=36 limit=2500 escape_radius=2 escape_norm=manhattan");
  for (const Job& job : jobs_for_every_instruction_set()) {
    CHECK_THAT(field_of(scene, job).smooth[index_of({49, 35}, scene)], Catch::Matchers::WithinAbs(168.58, 0.005));
  }
}

TEST_CASE("a point that reaches the limit just inside the edge has not escaped") {
  // |1.2 + 1.6i| is 2, and the left pixel is nearer to zero. Rounded to doubles, both pixels are the same point.
  for (const char* centre : {"re=1.2 im=1.6", "re=0.56 im=1.92", "re=1.872 im=0.704", "re=1.6864 im=1.0752"}) {
    const Field field = field_of(scene_of(std::string(centre) + " zoom=1e30 width=2 height=1 limit=1 escape_radius=2"));
    CHECK(field.smooth[0] == inf);
    CHECK_THAT(field.smooth[1], Catch::Matchers::WithinAbs(2, 1e-9));
  }
}

TEST_CASE("where bands pile up, the judge finds each one and no other") {
  // At c = -2 + x + iy, |z(n)| passes 2 when 4^n y^2 outgrows x, and is then 2 to many digits. This pixel has x = 0 and
  // y = 1e-20, so every count from 1 to 28 occurs within x = 1e-23, which is a thousandth of a pixel.
  const Scene scene = scene_of("re=-2 im=1e-20 zoom=4e20 width=1 height=1 limit=1000 escape_radius=2");
  const auto is_right = [&](double smooth) { return verify(scene, std::vector{smooth}, 1).right == 1; };
  for (int count = 1; count <= 28; ++count) {
    CAPTURE(count);
    CHECK(is_right(count + 1));
  }
  for (const double smooth : {1.0, 12.5, 33.0, inf}) CHECK_FALSE(is_right(smooth));
}

TEST_CASE("the judge follows piled-up bands down to the square of a pixel's size") {
  // As above, but y = 1e-150. Count n occurs near x = 4^n y^2, so from 1e-300 up to a thousandth of a pixel at n = 244.
  const Scene scene = scene_of("re=-2 im=1e-150 zoom=4e150 width=1 height=1 limit=1000 escape_radius=2");
  const auto is_right = [&](double smooth) { return verify(scene, std::vector{smooth}, 1).right == 1; };
  for (const double smooth : {3.0, 100.0, 240.0}) CHECK(is_right(smooth));
  for (const double smooth : {100.5, 250.0}) CHECK_FALSE(is_right(smooth));

  // From a centre 1e-90 pixels inside, a long way toward the edge shows no new band.
  Scene inside = scene;
  inside.view.re = inside.view.re + Decimal(1, -240);
  CHECK(verify(inside, std::vector{50.0}, 1).right == 1);
}

TEST_CASE("the judge finds a lone point that lasts, and the inside of a corner") {
  const auto is_right = [](const std::string& view, double smooth) {
    const Scene scene = scene_of(view + " width=1 height=1 limit=1000 escape_radius=2 escape_norm=manhattan");
    return verify(scene, std::vector{smooth}, 1).right == 1;
  };
  // The orbits of i and -2 touch the diamond for ever. A thousandth of these pixels is 4e-9.
  CHECK(is_right("re=0 im=0.999999999999 zoom=1e6", inf));
  CHECK(is_right("re=-2.000000000001 im=0 zoom=1e6", inf));
  CHECK_FALSE(is_right("re=-2.000000005 im=0 zoom=1e6", inf));
  // Just below the corner 2i, a point escapes at the second step, to -4 + 2i.
  const double second = 3 - std::log2(std::log2(20.0) / 2);
  CHECK(is_right("re=0 im=2.000000000001 zoom=1e6", second));
  CHECK_FALSE(is_right("re=0 im=2.000000005 zoom=1e6", second));
}

TEST_CASE("a large derivative makes no point escape far from the edge") {
  // Real points from -2 to 1/4 never escape, and here their derivatives grow without bound.
  const Scene scene = scene_of("re=-1.9 im=0 zoom=1e3 width=9 height=1 limit=60 escape_radius=2 escape_norm=manhattan");
  for (const Arithmetic arithmetic : {Arithmetic::mpfr, Arithmetic::perturbation}) {
    for (const double smooth : field_of(scene, {}, arithmetic).smooth) CHECK(smooth == inf);
  }
}

}  // namespace
}  // namespace hadal::detail::test
