#pragma once

#include <optional>
#include <string_view>

#include "engine/field/field.hpp"
#include "engine/iteration/render_plan.hpp"
#include "engine/iteration/tiles.hpp"

namespace hadal::detail::test {

inline Scene scene_at(std::string_view re, std::string_view im, std::string_view zoom,
                      std::optional<std::int64_t> limit, int width, int height) {
  Scene scene;
  scene.view = {Decimal::parse(re).value(), Decimal::parse(im).value(), Decimal::parse(zoom).value()};
  scene.iteration.limit = limit;
  scene.image = {width, height};
  return scene;
}

inline RenderPlan plan_of(const Scene& scene, const Job& job = {}, std::optional<Arithmetic> forced = {}) {
  return make_plan(scene.iteration, choose_viewport(scene, forced), job);
}

inline Field field_of(const Scene& scene, const Job& job = {}, std::optional<Arithmetic> forced = {}) {
  return iterate_field(plan_of(scene, job, forced), {}, job);
}

inline Field field_with_distance(const Scene& scene, const Job& job = {}, std::optional<Arithmetic> forced = {}) {
  return iterate_field(plan_of(scene, job, forced), {.distance = true}, job);
}

}  // namespace hadal::detail::test
