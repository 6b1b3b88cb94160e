#include <tbb/task_arena.h>

#include <cstdlib>
#include <numbers>

#include "engine/iteration/tiles.hpp"
#include "engine/reference/orbit_reuse.hpp"
#include "engine/reference/orbit_storage.hpp"
#include "tests/iteration/checks.hpp"
#include "tests/iteration/descent.hpp"
#include "tests/iteration/nucleus.hpp"

namespace hadal::detail::test {
namespace {

Scene minibrot_near_i(int depth) {
  const Nucleus nucleus = nucleus_near_i(depth);
  return inside_minibrot(nucleus, {-0.3, 0.1}, -0.3, 40 * nucleus.period);
}

std::vector<Scene> one_scene_for_each_path() {
  std::vector<Scene> scenes{
      scene_at("-0.6", "0.1", "1.2", 300, 0, 0),
      scene_at("-0.77568377", "0.13646737", "3e4", 3000, 0, 0),
      scene_at("-0.77568376800905379746948350393", "0.13646736829469012473327440961", "1e22", 5000, 0, 0),
      scene_at("-1.543689012692076361570855971801747986525", "0", "1e30", 500, 0, 0),  // On the real axis.
      scene_at("0", "1", "1e400", 2000, 0, 0),
      minibrot_near_i(15),
      minibrot_near_i(330),  // The orbit dips below the range of doubles.
  };
  scenes[2].view.rotation = 33;
  scenes[4].view.flip = true;
  return scenes;
}

}  // namespace

TEST_CASE("every instruction set agrees with plain MPFR, at any size") {
  for (Scene scene : one_scene_for_each_path()) {
    for (const ImageSettings image : {ImageSettings{1, 1}, {13, 7}, {70, 65}}) {
      scene.image = image;
      INFO(scene.view.zoom.text() << " at " << image.width << "x" << image.height);
      const std::vector<Probe> truth = find_truth(scene, field_of(scene).smooth, 40, {});
      for (const Job& job : jobs_for_every_instruction_set()) {
        INFO(name_of(job.instructions));
        for (const Field& field : {field_of(scene, job), field_with_distance(scene, job)}) {
          const Verdict verdict = judge(scene, field.smooth, truth);
          CHECK(verdict.wrong == 0);
          // A single pixel lies on the set, where it may be too chaotic to judge.
          CHECK((verdict.right > 0 || image.width == 1));
        }
      }
    }
  }
}

TEST_CASE("the distance is the slope of the smooth count") {
  // The count falls by 1 / (distance ln 2) per pixel along the vector; MPFR measures that with two small shifts.
  for (Scene scene : one_scene_for_each_path()) {
    scene.image = {4, 2};
    INFO(scene.view.zoom.text());
    const RenderPlan exact = plan_of(scene, {}, Arithmetic::mpfr);
    constexpr double nudge = 1e-6;
    const Field centre = iterate_field(exact, {.distance = true}, {});
    const Field right = iterate_field(exact, {{nudge, 0}}, {});
    const Field above = iterate_field(exact, {{0, nudge}}, {});
    std::vector<Field> fields{centre};
    for (const Job& job : jobs_for_every_instruction_set()) fields.push_back(field_with_distance(scene, job));
    int judged = 0;
    for (std::size_t i = 0; i < centre.smooth.size(); ++i) {
      const Complex fall =
          Complex{centre.smooth[i] - right.smooth[i], centre.smooth[i] - above.smooth[i]} * (1 / nudge);
      if (!(abs(fall) < 1000)) continue;
      const Complex expected = fall * (1 / (norm(fall) * std::numbers::ln2));
      for (const Field& field : fields) {
        CHECK(abs(Complex{field.distance_x[i], field.distance_y[i]} - expected) < 0.01 * abs(expected));
      }
      ++judged;
    }
    CHECK(judged > 0);
  }
}

TEST_CASE("points outlive a reference that escapes early") {
  const Scene scene = scene_at("-0.775683768006", "0.136467368297", "3e11", 20'000, 320, 180);
  const RenderPlan plan = plan_of(scene);
  const Field field = iterate_field(plan, {}, {});
  REQUIRE(plan.viewport.arithmetic == Arithmetic::perturbation);
  CHECK(std::count_if(field.smooth.begin(), field.smooth.end(),
                      [&](double n) { return n > field.smooth[90 * 320 + 160]; }) > 1000);
  check_verdict(verify(scene, field.smooth, 300));
}

TEST_CASE("a view far out in a minibrot's decorations keeps the promise") {
  // The minibrot's loop fits here, but would leave deltas that are large for their derivatives.
  const Scene scene =
      scene_at("-1.189062472750687534684578", "-0.3021162904824416336632096", "1.01e13", 7000, 3840, 2160);
  check_promise(scene, 300);
}

TEST_CASE("the bytes of a wide reference orbit do not depend on the threads") {
  const Scene scene = scene_at("-1.9000000000000000000000000000000000000001", "0", "1e3000", 30'000, 8, 8);
  const auto on_threads = [&](int threads) {
    return tbb::task_arena(threads).execute([&] { return field_of(scene); });
  };
  CHECK((on_threads(1).smooth == on_threads(2).smooth));
}

TEST_CASE("the bytes do not depend on the threads") {
  Scene scene = minibrot_near_i(40);
  scene.image = {200, 150};
  const auto on_threads = [&](int threads) {
    return tbb::task_arena(threads).execute([&] { return field_of(scene); });
  };
  CHECK((on_threads(1).smooth == on_threads(2).smooth));
}

TEST_CASE("counts beyond 2^32 are right") {
  // The point -0.75 + iy, in the neck, escapes after pi / y iterations. In a minibrot the same passage takes as many
  // periods; this one is too small to have any distortion.
  const Nucleus nucleus = nucleus_near_i(400);
  constexpr double y = 0x1p-21;
  Scene scene = inside_minibrot(nucleus, {-0.75, y}, 12, 10'000'000'000);
  scene.view.zoom = inside_minibrot(nucleus, {0, 0}, 0, {}).view.zoom;  // So that the reference ends at the nucleus.
  scene.image = {1, 9};
  const double expected = std::numbers::pi / y * static_cast<double>(nucleus.period);
  REQUIRE(expected > 0x1p32);
  // The rounding of a thousand factors moves k by up to 2^-48, which is 1.6% of the neck's width there, y^2.
  CHECK_THAT(field_of(scene).smooth[4], Catch::Matchers::WithinRel(expected, 0.016));
}

TEST_CASE("one orbit serves wider, narrower and neighbouring views") {
  std::uint64_t served = 0;
  for (std::uint64_t seed = 0; seed < descents(); ++seed) {
    Scene scene = random_descent(seed, 20'000);
    scene.image = {160, 90};
    const Viewport first = choose_viewport(scene, Arithmetic::perturbation);
    const ReferenceOrbit original = compute_reference_orbit(first, scene.iteration, *scene.iteration.limit, {});
    const auto orbit =
        std::make_shared<const ReferenceOrbit>(orbit_from_bytes(orbit_bytes(original), first, scene.iteration));

    const auto decades =
        static_cast<std::int64_t>(-log2_abs(first.span) * 0.3) * static_cast<std::int64_t>(seed % 4) / 4;
    scene.view.zoom = scene.view.zoom * Decimal(3, -decades);
    if (seed % 3 == 0) scene.view.im = scene.view.im + divide(Decimal(7), scene.view.zoom, 3);
    const auto viewport = viewport_on(*orbit, choose_viewport(scene, Arithmetic::perturbation), scene.iteration);
    if (!viewport) continue;
    ++served;
    const RenderPlan plan = plan_on(orbit, scene.iteration, *viewport, {});
    INFO("seed " << seed);
    check_verdict(verify(scene, iterate_field(plan, {}, {}).smooth, 48));
  }
  CHECK(served > descents() * 3 / 4);
}

TEST_CASE("an orbit that proves a view interior does not serve a wider one") {
  Scene scene = scene_at("-0.1", "0.1", "1e30", 1'000'000, 16, 16);
  const ReferenceOrbit orbit = compute_reference_orbit(choose_viewport(scene), scene.iteration, 1'000'000, {});
  REQUIRE(orbit.end.reason == Ending::interior);
  scene.view.zoom = Decimal(1, 20);
  CHECK_FALSE(viewport_on(orbit, choose_viewport(scene), scene.iteration));
}

TEST_CASE("random places keep the promise") {
  for (std::uint64_t seed = 0; seed < descents(); ++seed) {
    Scene scene = random_descent(seed, 20'000);
    // Errors grow with the distance from the centre in pixels, so a thin strip is as hard as a large picture.
    scene.image = seed % 2 == 0 ? ImageSettings{320, 180} : ImageSettings{16, 4000};
    if (seed % 8 == 2) scene.iteration.escape.radius = 2;
    INFO("seed " << seed);
    check_promise(scene, 48);
  }
}

}  // namespace hadal::detail::test
