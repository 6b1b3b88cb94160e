#include <random>

#include "engine/explore/gesture.hpp"
#include "engine/explore/progressive_renderer.hpp"
#include "engine/iteration/tiles.hpp"
#include "engine/scene/scene_text.hpp"
#include "engine/scene/toml.hpp"
#include "tests/iteration/checks.hpp"

namespace hadal::detail::test {
namespace {

constexpr std::int64_t bits = 4000;

Complex turned(Complex point, double degrees) {
  const double angle = degrees * std::numbers::pi / 180;
  return point * Complex{std::cos(angle), std::sin(angle)};
}

// By the geometry in docs/scenes.md. The place is in heights from the middle, with y downward.
BigComplex point_at(const View& view, Complex place) {
  const Complex along = turned(view.flip ? place : conj(place), -view.stretch_angle);
  const Complex stretched{along.re * view.stretch, along.im / view.stretch};
  const Complex offset = turned(stretched, view.stretch_angle + view.rotation) * 4;
  const BigFloat zoom(view.zoom, bits);
  return {BigFloat(view.re, bits) + BigFloat(offset.re, bits) / zoom,
          BigFloat(view.im, bits) + BigFloat(offset.im, bits) / zoom};
}

Gesture zoom_about(Complex place, double scale) {
  return {place.re * (1 - 1 / scale), place.im * (1 - 1 / scale), scale};
}

std::vector<Preview> previews_of(ProgressiveRenderer& renderer, const Scene& scene, const Job& job = {}) {
  std::vector<Preview> previews;
  renderer.draw(scene, job, [&](const Preview& preview) { previews.push_back(preview); });
  return previews;
}

}  // namespace

TEST_CASE("Each point of the plane follows a gesture, at any depth") {
  std::mt19937 random(8);
  const auto any = [&](double most) { return std::uniform_real_distribution(-most, most)(random); };
  for (int depth = 0; depth < 1000; depth += 7) {
    const View view{Decimal(-7436, -4) + Decimal(31415926535, -depth - 9), Decimal(1318, -4), Decimal(37, depth),
                    any(720), depth % 2 == 1};
    const Gesture gesture{any(2), any(2), std::exp2(any(10)), any(180)};
    const View moved = moved_view(view, gesture);

    const Complex after{any(1), any(0.5)};
    const Complex before = turned(after, -gesture.turn) * (1 / gesture.scale) + Complex{gesture.x, gesture.y};
    const BigComplex was = point_at(view, before);
    const BigComplex is = point_at(moved, after);
    const BigFloat heights = BigFloat(moved.zoom, bits) / BigFloat(4.0, bits);
    INFO(depth);
    CHECK(abs(Complex{((is.re - was.re) * heights).to_double(), ((is.im - was.im) * heights).to_double()}) < 3e-6);
    CHECK(moved.re.exponent() >= -depth - 13);
  }
}

TEST_CASE("Each point of the plane follows a gesture in a stretched view") {
  std::mt19937 random(9);
  const auto any = [&](double most) { return std::uniform_real_distribution(-most, most)(random); };
  for (int depth = 0; depth < 1000; depth += 7) {
    View view{Decimal(-17, -1), Decimal(-3, -2), Decimal(37, depth), any(720), depth % 2 == 1};
    view.stretch = std::pow(10, any(4));
    view.stretch_angle = any(180);
    const Gesture gesture{any(2), any(2), std::exp2(any(3)), any(180)};
    const View moved = moved_view(view, gesture);

    const Complex after{any(1), any(0.5)};
    const Complex before = turned(after, -gesture.turn) * (1 / gesture.scale) + Complex{gesture.x, gesture.y};
    const BigComplex was = point_at(view, before);
    const BigComplex is = point_at(moved, after);
    const BigFloat heights = BigFloat(moved.zoom, bits) / BigFloat(4.0, bits);
    const Complex gap{((is.re - was.re) * heights).to_double(), ((is.im - was.im) * heights).to_double()};
    const Complex along = turned(gap, -view.rotation - view.stretch_angle);
    INFO(depth);
    CHECK(abs(Complex{along.re / view.stretch, along.im * view.stretch}) < 3e-6);
    CHECK(moved.stretch == view.stretch);
  }
}

TEST_CASE("Turns that add up to nothing bring a stretched view back exactly, and give no other view an angle") {
  View view = scene_at("0", "1", "8", {}, 1, 1).view;
  CHECK(moved_view(view, {.turn = 15}).stretch_angle == 0);
  view.stretch = 1e9;
  view.stretch_angle = 12.345678901234;
  for (int turns = 0; turns < 3600; ++turns) view = moved_view(view, {.turn = 0.7});
  CHECK(view.rotation == 0);
  CHECK(view.stretch_angle == 12.345678901234);
}

TEST_CASE("A gesture changes only what it moves, and stays within the limits") {
  const View view = scene_at("0.12345678901234567890123456789", "1e-500", "3.14159265358979", {}, 1, 1).view;
  const View zoomed = moved_view(view, {.scale = 0.5});
  CHECK((zoomed.re == view.re && zoomed.im == view.im));
  CHECK(zoomed.zoom.text() == "1.570796");
  CHECK(moved_view(view, {.x = 0.25, .turn = 15}).zoom == view.zoom);
  CHECK(depth_text(view) == "3.1");

  CHECK_THROWS_AS(moved_view(view, {.scale = 1e-7}), InputError);
  CHECK_THROWS_AS(moved_view(view, {.x = 1e10}), InputError);
  CHECK_THROWS_AS(moved_view(view, {.turn = std::nan("")}), InputError);
}

TEST_CASE("Counts from a borrowed orbit keep the promise") {
  const auto pixels = GENERATE(Planner::Pixels::few, Planner::Pixels::many);
  // Where the set branches, and among the minibrots near its tip.
  Scene scene = GENERATE(scene_at("0", "1", "1e400", {}, 48, 32),
                         scene_at("-1.99999999999999999999998775", "0", "1e26", 4000, 48, 32));
  scene.view.rotation = 20;
  scene.view.flip = pixels == Planner::Pixels::few;
  Planner planner;
  std::shared_ptr<const ReferenceOrbit> last;
  int borrowed = 0;
  for (const double scale : {1.0, 2.0, 2.0, 8.0, 8.0, 0.01, 0.01, 1e9}) {
    scene.view = moved_view(scene.view, zoom_about({0.4, -0.2}, scale));
    const RenderPlan plan = planner.plan(scene, pixels, {});
    if (std::exchange(last, plan.orbit) == plan.orbit) ++borrowed;
    Scene limited = scene;
    limited.iteration.limit = plan.limit;
    INFO(scene.view.zoom.text());
    check_verdict(verify(limited, iterate_field(plan, {}, {}).smooth, 40));
  }
  CHECK(borrowed >= (pixels == Planner::Pixels::few ? 6 : 4));

  scene.iteration.escape.radius = 2;
  CHECK(planner.plan(scene, pixels, {}).orbit != last);
}

TEST_CASE("One planner keeps the promise through changes of formula and stretch") {
  const auto pixels = GENERATE(Planner::Pixels::few, Planner::Pixels::many);
  // The orbit of i repeats under z^2 + i. The other formulas have tips at -2.
  const Scene first = scene_at("0", "1", "1e40", 2000, 48, 32);
  Planner planner;
  for (const Settings& changes : std::vector<Settings>{
           {},
           {{"view.stretch", "30", ""}, {"view.stretch_angle", "25", ""}},
           {{"formula.julia_re", "0", ""}, {"formula.julia_im", "1", ""}},
           {{"formula.julia_re", "3e-40", ""}, {"formula.julia_im", "1", ""}, {"view.stretch", "0.2", ""}},
           {{"formula.steps", "^2, abs_im ^2", ""}, {"view.re", "-2", ""}, {"view.im", "0", ""}},
           {{"formula.name", "burning-ship", ""},
            {"view.re", "-2", ""},
            {"view.im", "0", ""},
            {"view.stretch", "5", ""}},
           {{"formula.name", "tricorn", ""}, {"view.re", "-2", ""}, {"view.im", "0", ""}},
       }) {
    Scene scene = make_scene(settings_of(first), changes);
    for (const double scale : {1.0, 2.0, 4.0, 0.05}) {
      Gesture gesture = zoom_about({0.4, -0.2}, scale);
      gesture.turn = 20;
      scene.view = moved_view(scene.view, gesture);
      INFO(scene_text(scene));
      check_verdict(verify(scene, iterate_field(planner.plan(scene, pixels, {}), {}, {}).smooth, 20));
    }
  }
}

TEST_CASE("An renderer sharpens a view, and gives it other colours without iterating") {
  Scene scene = scene_at("0", "1", "1e30", {}, 400, 300);
  scene.image.samples = 2;
  ProgressiveRenderer renderer;
  const std::vector<Preview> first = previews_of(renderer, scene);
  REQUIRE(first.size() >= 3);
  CHECK((first.front().samples == 0 && first.front().image.width < 200));
  CHECK((first.back().samples == 2 && first.back().image.width == 400));

  scene.color.offset = 0.5;
  bool iterated = false;
  const Job watched{.stop = {}, .progress = [&](Phase /*phase*/, double /*share*/) { iterated = true; }};
  const Preview recolored = previews_of(renderer, scene, watched).back();
  CHECK_FALSE(iterated);
  CHECK_FALSE(bool(recolored.image.rgb == first.back().image.rgb));

  // What a cancelled drawing leaves must not pass for the view before it, or for a finished one.
  Scene other = scene;
  other.view.rotation = 90;
  std::stop_source source;
  const auto cancel = [&](const Preview& preview) { preview.samples == 1 && source.request_stop(); };
  CHECK_THROWS_AS(renderer.draw(other, {.stop = source.get_token(), .progress = {}}, cancel), Cancelled);
  CHECK(previews_of(renderer, other).back().samples == 2);
  CHECK(bool(previews_of(renderer, scene).back().image.rgb == recolored.image.rgb));
}

}  // namespace hadal::detail::test
