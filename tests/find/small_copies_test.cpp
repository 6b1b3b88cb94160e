#include <fmt/core.h>

#include <numbers>
#include <random>

#include "engine/find/find.hpp"
#include "engine/find/undo_stretch.hpp"
#include "engine/verify/plain_orbit.hpp"
#include "tests/catch.hpp"
#include "tests/files.hpp"
#include "tests/verify/scenes.hpp"

namespace hadal::detail::test {
namespace {

using Catch::Matchers::WithinAbs;
using Catch::Matchers::WithinRel;

Scene small_scene(const std::string& words) { return scene_of("width=48 height=32 " + words); }
double plain(const Decimal& value) { return to_floatexp(value).plain(); }

// From the picture, in heights of the view, to the plane.
ComplexExp plane_offset(const View& view, Complex offset) {
  return ComplexExp(view.stretching()(offset) * turned_by(view.rotation) * 4) *
         to_complex(reciprocal(to_floatexp(view.zoom)));
}

// z(index) in plain MPFR, for a point that is so far from this one.
BigComplex plain_z(const Scene& scene, const Decimal& re, const Decimal& im, const ComplexExp& offset,
                   std::int64_t index) {
  const std::int64_t bits = 4 * std::max(re.rough_length(), im.rough_length()) + 4000;
  PlainOrbit orbit(scene.iteration.formula.written(), {moved(round_point(re, im, bits).value, offset, bits), {}}, {});
  for (std::int64_t n = 0; n < index; ++n) orbit.step();
  return orbit.exact();
}

// The greatest of the lengths that z(index) moves by as a point goes round the view's centre, over the least.
double squeeze_of(const Scene& scene, std::int64_t index) {
  const View& view = scene.view;
  const BigComplex centre = plain_z(scene, view.re, view.im, {}, index);
  std::vector<double> log2_lengths;
  for (const double degrees : {0, 45, 90, 135}) {
    const BigComplex z = plain_z(scene, view.re, view.im, plane_offset(view, turned_by(degrees) * 1e-9), index);
    log2_lengths.push_back(log2_abs(to_floatexp(difference(z, centre))));
  }
  return std::exp2(std::ranges::max(log2_lengths) - std::ranges::min(log2_lengths));
}

// A view of the set's edge at this zoom.
Scene dive(const std::string& words, const Decimal& zoom) {
  return find_in_view(small_scene(words), {FindTarget::misiurewicz, 1, zoom}, {}).scene;
}

TEST_CASE("find gives the nuclei of other formulas that are known in closed form") {
  // c^3 + c = 0, where dz/dc = -2 and the gain of a pass is 3.
  const FindResult cubic = find_in_view(small_scene("power=3 re=0.02 im=1.01 zoom=20"), {}, {});
  CHECK((cubic.period == 2 && cubic.re == Decimal(0) && cubic.im == Decimal(1) && cubic.disc));
  CHECK_THAT(plain(cubic.scale), WithinRel(1 / (2 * std::numbers::sqrt3), 1e-5));
  const FindResult hybrid = find_in_view(small_scene("steps=^2,^5 re=0.72 im=0.7 zoom=20"), {}, {});
  CHECK(hybrid.period == 2);  // c^5 + c = 0
  CHECK((hybrid.re == hybrid.im && hybrid.re.text().starts_with("0.70710678118654752440084436210484903928")));

  // On the real axis these are z^2 + c, and the nucleus lies on a fold.
  for (const std::string name : {"burning-ship", "tricorn", "celtic"}) {
    const FindResult three = find_in_view(small_scene("re=-1.75 im=0.001 zoom=300 name=" + name), {}, {});
    CHECK((three.period == 3 && three.im == Decimal(0) && !three.disc));
    CHECK(three.re.text().starts_with("-1.754877666246692760049508896358528691894606617772793143989283970646"));
  }
  const FindResult whole = find_in_view(small_scene("steps=^2,abs_im/^3,^2"), {}, {});
  CHECK((whole.period == 3 && whole.re == Decimal(0) && whole.scale == Decimal(1) && whole.scene.view.stretch == 1));
}

TEST_CASE("A deep nucleus of any formula is a root in plain MPFR, reached in few steps and framed without squeeze") {
  const std::string words =
      GENERATE("name=burning-ship re=-1.77 im=-0.04 zoom=100", "name=burning-ship re=-2 im=0 zoom=1000", "name=celtic",
               "name=tricorn re=0.7 im=1.1 zoom=10", "power=3", "steps=^2,neg_im/^3");
  CAPTURE(words);
  const Scene scene = dive(words, Decimal(1, 400));
  const Folder folder;
  const Job job{.stop = {}, .progress = {}, .cache = {.folder = folder.path(), .seconds = 0}};
  const FindResult found = find_in_view(scene, {}, job);
  CHECK(found.scale < Decimal(1, -590));
  // At 53 bits a step, the 1400 bits from the view to a copy of degree 2 would take 27.
  CHECK(find_in_view(scene, {}, job).resumed_steps < 14);

  const auto log2_z = [&](const ComplexExp& offset) {
    return log2_abs(to_floatexp(plain_z(scene, found.re, found.im, offset, found.period)));
  };
  CHECK(log2_z({}) < log2_z(to_complex(to_floatexp(found.scale))) - 60);
  // A copy on the axis lies on a fold, and has another squeeze on each side.
  if (found.im != Decimal(0)) CHECK(squeeze_of(found.scene, found.period) < 1.001);
}

TEST_CASE("The scene shows a copy of a formula without folds as the whole set is shown") {
  const std::string formula = GENERATE("power=3", "power=4", "name=tricorn", "steps=^2,neg_re/^3");
  CAPTURE(formula);
  const FindResult found = find_in_view(dive(formula + " limit=300", Decimal(1, 30)), {}, {});
  const std::vector<double> copy = render_counts(found.scene);
  // A copy has the first step's degree. It is a tricorn if its period reflects an odd number of times.
  const std::string power = formula.starts_with("power") ? formula : "power=2";
  int least_different = 48 * 32;
  for (const std::string name : {" name=mandelbrot", " name=tricorn"}) {
    Scene whole = small_scene(fmt::format("re=0 im=0 limit=1000 {}{}", power, name));
    whole.view.zoom = found.scene.view.zoom * found.scale;
    const std::vector<double> original = render_counts(whole);
    int different = 0;
    for (std::size_t i = 0; i < copy.size(); ++i) different += std::isinf(original[i]) != std::isinf(copy[i]) ? 1 : 0;
    least_different = std::min(least_different, different);
  }
  CHECK(std::ranges::count(copy, inf) > 20);
  CHECK(least_different <= 2);
}

TEST_CASE("No view, however it is stretched, has a higher lowest period than a nucleus in it") {
  const std::string formula = GENERATE("name=burning-ship", "name=celtic power=3", "steps=^3,abs_im/^2", "power=2");
  std::mt19937_64 random(1);
  const auto within = [&](double low, double high) {
    return std::lerp(low, high, static_cast<double>(random() >> 11) * 0x1p-53);
  };
  const auto decimal = [](double value) { return Decimal(std::llround(value * 1e12), -12); };
  int tried = 0;
  for (int trial = 0; trial < 150; ++trial) {
    CAPTURE(formula, trial);
    Scene scene = small_scene("limit=6 re=0 im=0 zoom=20 " + formula);
    scene.view.re = decimal(within(-1.8, 1));
    scene.view.im = decimal(within(-1.2, 1.2));
    FindResult known;
    try {
      known = find_in_view(scene, {}, {});
    } catch (const NothingToFind&) {
      continue;
    }
    ++tried;
    scene.view = {{}, {}, decimal(within(20, 2000)), within(0, 360), false, within(1, 5), within(0, 180)};
    const Complex offset = plane_offset(scene.view, {within(-0.74, 0.74), within(-0.49, 0.49)}).plain();
    scene.view.re = known.re + decimal(offset.re);
    scene.view.im = known.im + decimal(offset.im);
    CHECK(find_in_view(scene, {}, {}).period <= known.period);
  }
  CHECK(tried > 10);
}

TEST_CASE("A view that is too thin to search in full gives a nucleus that lies in it") {
  const Scene scene = small_scene("re=0 im=1 zoom=1e20 stretch=1e4 stretch_angle=30");
  const FindResult found = find_in_view(scene, {}, {});
  const Complex in_heights = Complex{plain(found.re), plain(found.im - Decimal(1))} * 0.25e20;
  const Complex place = scene.view.stretching().inverse()(in_heights);
  CHECK((std::abs(place.re) < 0.75 && std::abs(place.im) < 0.5 && found.scene.view.stretch == 1));
  CHECK(log2_abs(to_floatexp(plain_z(scene, found.re, found.im, {}, found.period))) < -130);
}

TEST_CASE("A Julia set has Misiurewicz points, and no minibrots") {
  // z^2 - 1 fixes the golden ratio, with twice that as its multiplier, and takes its negative there.
  const auto find = [](const std::string& re) {
    return find_in_view(small_scene("julia_re=-1 julia_im=0 im=0.0001 zoom=1000 re=" + re), {FindTarget::misiurewicz},
                        {});
  };
  const FindResult fixed = find("1.618");
  CHECK((!fixed.is_nucleus && fixed.preperiod == 0 && fixed.period == 1 && fixed.im == Decimal(0)));
  CHECK(fixed.re.text().starts_with("1.6180339887498948482045868343656381177203091798057628621"));
  CHECK_THAT(plain(fixed.scale), WithinRel(2 * std::numbers::phi, 1e-5));
  const FindResult before = find("-1.618");
  CHECK((before.preperiod == 1 && before.re == Decimal(0) - fixed.re));
  CHECK_THROWS_AS(find_in_view(small_scene("julia_re=-1 julia_im=0"), {}, {}), InputError);
}

TEST_CASE("A dive into any set ends at a preperiodic point with a picture about it") {
  const std::string words = GENERATE("name=burning-ship", "name=buffalo", "steps=^2,abs_im/^3",
                                     "julia_re=-0.8 julia_im=0.156", "name=celtic julia_re=-0.8 julia_im=0.3");
  CAPTURE(words);
  const FindResult found =
      find_in_view(small_scene(words + " limit=500"), {FindTarget::misiurewicz, 1, Decimal(1, 40)}, {});
  const auto z = [&](std::int64_t index) { return plain_z(found.scene, found.re, found.im, {}, index); };
  CHECK(log2_abs(to_floatexp(difference(z(found.preperiod + found.period), z(found.preperiod)))) < -180);
  CHECK(std::ranges::count(render_counts(found.scene), inf) < 48 * 31);
}

TEST_CASE("The automatic stretch undoes the squeeze, whatever the view's stretch and rotation were") {
  const FindResult found = find_in_view(dive("name=burning-ship", Decimal(1, 40)), {.stop_at = 0.3}, {});
  Scene scene = found.scene;
  scene.view.rotation = GENERATE(0, 70);
  scene.view.stretch = GENERATE(1, 500);
  CHECK(squeeze_of(scene, found.period) > 1.1);
  scene.view = with_stretch_undone(scene, {});
  CHECK(squeeze_of(scene, found.period) < 1.001);
}

TEST_CASE("The automatic stretch is none where there is no squeeze, and ends inside the set") {
  for (const std::string words : {"power=3 re=0.4 im=0.6", "name=burning-ship julia_re=0.3 julia_im=0.2 re=1 im=0.1",
                                  "name=burning-ship re=0 im=0 limit=1e15"}) {
    const View view = with_stretch_undone(small_scene("zoom=1e9 stretch=7 stretch_angle=3 " + words), {});
    CHECK((view.stretch == 1 && view.stretch_angle == 0));
  }
  // At the tricorn's nucleus -1, z(2) = conj(c)^2 + c changes by -1 along the real axis and by 3 across it.
  const View view = with_stretch_undone(small_scene("name=tricorn re=-1 im=0 zoom=1e9 rotation=20 limit=1e15"), {});
  CHECK_THAT(view.stretch, WithinRel(std::numbers::sqrt3, 1e-5));
  CHECK_THAT(view.stretch_angle, WithinAbs(-20, 1e-4));
}

}  // namespace
}  // namespace hadal::detail::test
