// Pixels whose value mathematics gives, and which the rule might let pass as chaotic or as standing at the limit.

#include <algorithm>
#include <cmath>
#include <numbers>

#include "engine/verify/verify.hpp"
#include "tests/catch.hpp"
#include "tests/verify/scenes.hpp"

namespace hadal::detail::test {
namespace {

using Catch::Matchers::WithinAbs;

constexpr double inf = HUGE_VAL;

double smooth_count(int count, double modulus) { return count + 1 - std::log2(std::log2(modulus)); }

bool none_escapes(std::span<const double> counts) {
  return std::all_of(counts.begin(), counts.end(), [](double value) { return value == inf; });
}

std::optional<Arithmetic> chosen_or_perturbation() {
  return GENERATE(std::optional<Arithmetic>(), std::optional(Arithmetic::perturbation));
}

TEST_CASE("No real point from -2 to 1/4 escapes") {
  const std::string view = GENERATE("re=-0.875 zoom=1.8", "re=-1.9 zoom=1e3", "re=-1.9 zoom=1e9", "re=-1.9 zoom=1e20",
                                    "re=-1.9 zoom=1e400", "re=-1.5436890126920763615708559718 zoom=1e24");
  const std::string radius = GENERATE("2", "256");
  const std::optional<Arithmetic> arithmetic = chosen_or_perturbation();
  CAPTURE(view, radius, arithmetic.has_value());
  const std::string words = view + " im=0 width=33 height=33 limit=5000 escape_radius=" + radius;

  const std::vector<double> level = render_counts(scene_of(words), arithmetic);
  CHECK(none_escapes(std::span(level).subspan(16 * 33, 33)));
  const std::vector<double> upright = render_counts(scene_of(words + " rotation=90"), arithmetic);
  for (std::size_t y = 0; y < 33; ++y) CHECK(upright[y * 33 + 16] == inf);
}

TEST_CASE("The needle ends exactly at -2") {
  const std::string zoom = GENERATE("10", "1e3", "1e9", "1e20", "1e400");
  const std::string radius = GENERATE("2", "256");
  const std::optional<Arithmetic> arithmetic = chosen_or_perturbation();
  CAPTURE(zoom, radius, arithmetic.has_value());
  const std::vector<double> counts = render_counts(
      scene_of("re=-2 im=0 width=33 height=33 limit=5000 zoom=" + zoom + " escape_radius=" + radius), arithmetic);
  const std::span<const double> axis = std::span(counts).subspan(16 * 33, 33);
  CHECK(none_escapes(axis.subspan(16)));
  for (const double value : axis.first(16)) {
    CHECK(std::isfinite(value));
    if (radius == "2") CHECK_THAT(value, WithinAbs(1.9, 0.101));  // Count 1, with 2 < |c| < 2.2.
  }
}

TEST_CASE("A pixel exactly on a nucleus or on i does not escape") {
  const std::string centre = GENERATE("re=-1 im=0", "re=0 im=0", "re=0 im=1");
  const std::string zoom = GENERATE("1", "1e3", "1e9", "1e20", "1e400");
  const std::optional<Arithmetic> arithmetic = chosen_or_perturbation();
  CAPTURE(centre, zoom, arithmetic.has_value());
  const std::vector<double> counts =
      render_counts(scene_of(centre + " width=33 height=33 limit=5000 zoom=" + zoom), arithmetic);
  CHECK(counts[16 * 33 + 16] == inf);
  if (zoom != "1" && centre.ends_with("im=0")) CHECK(none_escapes(counts));
}

TEST_CASE("Around a centre that escapes at once every count is 1") {
  const std::string limit = GENERATE("1", "100", "1e15");
  for (const double value : render_counts(scene_of("re=1e6 im=0 zoom=1e20 width=9 height=5 limit=" + limit))) {
    CHECK_THAT(value, WithinAbs(smooth_count(1, 1e6), 1e-3));
  }
}

TEST_CASE("With a limit of 1 just the points beyond the radius escape") {
  const std::optional<Arithmetic> arithmetic = chosen_or_perturbation();
  // The pixels lie at odd multiples of 1/4, none of them on the circle.
  const Scene scene = scene_of("re=0 im=0 zoom=0.5 width=16 height=16 limit=1 escape_radius=2");
  const std::vector<double> counts = render_counts(scene, arithmetic);
  for (int y = 0; y < 16; ++y) {
    for (int x = 0; x < 16; ++x) {
      const double modulus = std::hypot(x - 7.5, y - 7.5) / 2;
      const double value = counts[index_of({x, y}, scene)];
      CHECK((modulus > 2 ? std::abs(value - smooth_count(1, modulus)) < 1e-3 : value == inf));
    }
  }
}

TEST_CASE("The orbit of 1 escapes at a limit of 5 but not of 4") {
  const std::string zoom = GENERATE("1e5", "1e9", "1e20", "1e400");
  const std::optional<Arithmetic> arithmetic = chosen_or_perturbation();
  CAPTURE(zoom, arithmetic.has_value());
  const std::string view = "re=1 im=0 width=5 height=3 zoom=" + zoom;
  for (const double value : render_counts(scene_of(view + " limit=5"), arithmetic)) {
    CHECK_THAT(value, WithinAbs(smooth_count(5, 677), 1e-3));  // 1, 2, 5, 26, 677.
  }
  CHECK(none_escapes(render_counts(scene_of(view + " limit=4"), arithmetic)));
}

TEST_CASE("A pixel escapes at a limit equal to its count, and not at one less") {
  const std::string name =
      GENERATE("whole-set", "rotated-flipped", "zoom-1e309", "minibrot-off-axis", "nested-minibrot");
  Scene scene = regression_scene(name);
  int tried = 0;
  for (const Probe& probe : regression_truth(name)) {
    // At radius 256 the smooth count is 2 to 3 below the count. The tolerance must not reach another band.
    const Witness& truth = probe.centre;
    const double within_band = truth.smooth - std::floor(truth.smooth);
    const double leeway = 0.001 + 0.001 / (truth.distance * std::numbers::ln2);
    if (truth.fate != Fate::escapes || std::abs(within_band - 0.5) + leeway > 0.49) continue;
    const std::int64_t count = static_cast<std::int64_t>(truth.smooth) + 3;
    CAPTURE(name, probe.pixel.x, probe.pixel.y, count);
    scene.iteration.limit = count;
    CHECK_THAT(render_counts(scene)[index_of(probe.pixel, scene)], WithinAbs(truth.smooth, leeway));
    scene.iteration.limit = count - 1;
    CHECK(render_counts(scene)[index_of(probe.pixel, scene)] == inf);
    if (++tried == 6) break;
  }
  CHECK(tried == 6);
}

}  // namespace
}  // namespace hadal::detail::test
