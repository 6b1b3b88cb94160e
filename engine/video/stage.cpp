#include "engine/video/stage.hpp"

#include <cmath>
#include <numbers>

#include "engine/reference/orbit_reuse.hpp"
#include "engine/reference/orbit_storage.hpp"

namespace hadal::detail {
namespace {

// A pan borrows its destination's orbit from so much farther off than a still would, as it has many frames.
constexpr double pan_slack = 16;

Viewport viewport_of(const Stage& stage, const View& view, const ImageSettings& size) {
  Scene scene;
  scene.view = view;
  scene.view.rotation = stage.scene.view.rotation;
  scene.iteration = stage.scene.iteration;
  scene.image = size;
  return choose_viewport(scene);
}

Viewport deepest_viewport(const Stage& stage, std::size_t place) {
  return viewport_of(stage, view_at(stage, place, stage.script.places[place].deepest), stage.scene.image);
}

}  // namespace

Stage make_stage(Scene scene) {
  Script script = make_script(scene);
  scene.video = {};
  return {std::move(scene), std::move(script)};
}

std::shared_ptr<const ReferenceOrbit> trace_place(const Stage& stage, std::size_t place, const Job& job) {
  if (!stage.script.places[place].is_visited()) return {};
  const Viewport viewport = deepest_viewport(stage, place);
  if (viewport.arithmetic != Arithmetic::perturbation) return {};
  return make_plan(stage.scene.iteration, viewport, job).orbit;
}

std::shared_ptr<const ReferenceOrbit> receive_trace(const Stage& stage, std::size_t place, const std::string& bytes) {
  return std::make_shared<const ReferenceOrbit>(
      orbit_from_bytes(bytes, deepest_viewport(stage, place), stage.scene.iteration));
}

RenderPlan plan_view(const Stage& stage, std::size_t place, const View& view, const ImageSettings& size,
                     std::optional<std::int64_t> limit, const Job& job) {
  IterationSettings iteration = stage.scene.iteration;
  iteration.limit = limit;
  const Viewport viewport = viewport_of(stage, view, size);
  const std::shared_ptr<const ReferenceOrbit>& trace = stage.traces[place];
  const bool borrows = trace && viewport.arithmetic == Arithmetic::perturbation;
  const std::optional<Viewport> moved = borrows ? viewport_on(*trace, viewport, iteration, pan_slack) : std::nullopt;
  return moved ? plan_on(trace, iteration, *moved, unwatched(job)) : make_plan(iteration, viewport, unwatched(job));
}

View view_at(const Stage& stage, std::size_t place, double depth) {
  return {stage.script.places[place].re, stage.script.places[place].im, zoom_at(depth), 0, stage.script.flip};
}

RingPlan plan_ring(const Stage& stage, std::size_t place, double octave, int columns, std::int64_t limit,
                   const Job& job) {
  // The height of a square view whose corners the ring touches is 2^0.5 of its radius.
  const double deepest = stage.script.places[place].deepest;
  const double depth = std::min(octave + 1.5, deepest);
  const double for_cells = columns / std::numbers::pi * std::exp2(octave + 2 - depth);
  const double for_frames = stage.scene.image.height * std::exp2(std::min(deepest - depth, 40.0));
  const int side = static_cast<int>(std::ceil(std::min(for_cells, for_frames)));
  const double radius = side / 4.0 * std::exp2(depth - octave);
  return {plan_view(stage, place, view_at(stage, place, depth), {side, side}, limit, job), radius};
}

}  // namespace hadal::detail
