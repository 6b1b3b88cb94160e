#include <algorithm>

#include "engine/iteration/tiles.hpp"
#include "tests/iteration/checks.hpp"
#include "tests/iteration/nucleus.hpp"

namespace hadal::detail::test {
namespace {

constexpr std::int64_t endless = 1'000'000'000'000'000;

double share_inside(const Field& field) {
  const auto inside = std::count_if(field.smooth.begin(), field.smooth.end(), [](double n) { return std::isinf(n); });
  return static_cast<double>(inside) / static_cast<double>(field.smooth.size());
}

}  // namespace

TEST_CASE("views inside the set are proved so, whatever the limit") {
  const Nucleus deep = nucleus_near_i(40);
  const Scene scene = GENERATE_REF(values<Scene>({
      scene_at("-0.1", "0.2", "20", endless, 70, 50), scene_at("-1", "0", "20", endless, 33, 33),
      scene_at("-0.122", "0.745", "100", endless, 70, 50), scene_at("-1.31", "0.01", "1e3", endless, 70, 50),
      scene_at("-0.12", "0.75", "1e300", endless, 70, 50), inside_minibrot(deep, {-0.2, 0.3}, 2, endless),
      inside_minibrot(deep, {-0.122, 0.745}, 2, endless), inside_minibrot(deep, {-0.12, 0.75}, 30, endless),
      inside_minibrot(nucleus_near_i(200), {-0.749, 0}, 30, endless),  // Most of its passes are skipped.
  }));
  const Field field = field_of(scene);
  CHECK(field.work.interior == static_cast<double>(field.smooth.size()));
  CHECK(share_inside(field) == 1);
}

TEST_CASE("a slow escape is never taken for interior") {
  // Beside the cusp, the neck and the root of the period-3 disc, orbits creep as if they were converging.
  const Nucleus deep = nucleus_near_i(12);
  const Scene scene = GENERATE_REF(values<Scene>({
      scene_at("0.250001", "0", "1e10", 20'000, 48, 27),
      scene_at("0.2500001", "0", "1e14", 20'000, 48, 27),
      scene_at("-0.75", "0.0005", "1e9", 20'000, 48, 27),
      scene_at("-1.749999", "0.000000001", "1e11", 20'000, 48, 27),
      inside_minibrot(deep, {0.25002, 0}, 8, 100'000),
      inside_minibrot(deep, {-0.75, 0.004}, 7, 100'000),
  }));
  const Field field = field_of(scene);
  INFO(scene.view.re.text());
  CHECK(share_inside(field) == 0);
  check_verdict(verify(scene, field.smooth, 40));
}

TEST_CASE("most of a minibrot's interior is proved, also where it is too rough for a loop") {
  const Nucleus nucleus =
      GENERATE(nucleus_near_i(3), nucleus_near_i(100),
               find_nucleus({Decimal(-7756837, -7), Decimal(1364674, -7), Decimal(1, 7)}, 10'000).value());
  const Scene scene = inside_minibrot(nucleus, {-0.5, 0}, 0, 3000 * nucleus.period);
  const Field field = field_of(scene);
  CHECK(field.work.interior > 8 * field.work.undecided);
}

TEST_CASE("the automatic limit finds the set's area, from the whole set to a deep minibrot") {
  const Nucleus whole_set{{{0.0, 64}, {0.0, 64}}, 1, {{1.0, 64}, {0.0, 64}}, 0};
  const Nucleus nucleus = GENERATE_REF(values({whole_set, nucleus_near_i(200)}));
  Scene scene = inside_minibrot(nucleus, {-0.5, 0}, 0, {});
  scene.image = {500, 500};
  const RenderPlan plan = plan_of(scene);
  CHECK(plan.limit_settled);
  // The area is 1.5066. A limit of 200 would give 1.54.
  const double side = 4 * std::pow(10, -depth_of(scene.view) - nucleus.log10_size);
  CHECK_THAT(share_inside(iterate_field(plan, {}, {})) * side * side, Catch::Matchers::WithinAbs(1.5066, 0.01));
}

TEST_CASE("the memory decides how long a reference orbit the automatic limit may have") {
  // The orbit takes pi / y iterations through the neck.
  const Scene scene = scene_at("-0.75", "0.00001", "1e80", {}, 8, 8);
  Job job;
  job.memory = 8'000'000;
  const RenderPlan cut = plan_of(scene, job);
  CHECK_FALSE(cut.limit_settled);
  CHECK(cut.limit < 300'000);
  CHECK(share_inside(iterate_field(cut, {}, {})) == 1);
  job.memory = 80'000'000;
  const RenderPlan whole = plan_of(scene, job);
  CHECK(whole.limit_settled);
  CHECK_THAT(iterate_field(whole, {}, {}).smooth[0], Catch::Matchers::WithinAbs(314'159, 5));
}

TEST_CASE("the neck of a long minibrot takes as many periods as that of the whole set, beyond 2^28 iterations") {
  const Nucleus nucleus = nucleus_near_i(1500);
  Scene scene = inside_minibrot(nucleus, {-0.75, 0x1p-15}, 30, {});
  scene.image = {4, 4};
  const RenderPlan plan = plan_of(scene);
  CHECK(plan.limit_settled);
  CHECK(plan.reference_length() > 400'000'000);
  // Leaving the minibrot takes a few periods more.
  const double periods = iterate_field(plan, {}, {}).smooth[0] / static_cast<double>(nucleus.period);
  CHECK_THAT(periods, Catch::Matchers::WithinAbs(std::numbers::pi * 0x1p15, 20));
}

TEST_CASE("the automatic limit sees a thin line of slow escapes") {
  // Only the real axis beyond the cusp escapes, after pi / sqrt(x) iterations: 3000 to 100,000 here.
  const Field field = field_of(scene_at("0.25", "0", "2e6", {}, 1001, 1001));
  const auto axis = field.smooth.begin() + std::ptrdiff_t{500} * 1001;
  CHECK(std::count_if(axis + 501, axis + 1001, [](double n) { return std::isfinite(n); }) > 450);
}

}  // namespace hadal::detail::test
