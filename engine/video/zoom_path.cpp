#include "engine/video/zoom_path.hpp"

#include <cmath>
#include <numbers>

#include "engine/job/memory.hpp"
#include "engine/reference/orbit_reuse.hpp"
#include "engine/reference/orbit_storage.hpp"

namespace hadal::detail {
namespace {

// A pan borrows its destination's orbit from so much farther off than a still would, as it has many frames.
constexpr double pan_slack = 16;

Viewport viewport_of(const ZoomPath& path, const View& view, const ImageSettings& size) {
  Scene scene;
  scene.view = view;
  scene.view.rotation = path.scene.view.rotation;
  scene.view.stretch_angle += view.rotation - scene.view.rotation;
  scene.iteration = path.scene.iteration;
  scene.image = size;
  return choose_viewport(scene);
}

}  // namespace

ZoomPath make_zoom_path(Scene scene) {
  Script script = make_script(scene);
  scene.video = {};
  return {std::move(scene), std::move(script)};
}

std::int64_t add_orbits(ZoomPath& path, const Job& job) {
  Job part = job;
  part.progress = [&](Phase phase, double share) {
    if (phase == Phase::reference) job.report(phase, share);
  };
  const IterationSettings& iteration = path.scene.iteration;
  path.orbits.resize(path.script.places.size());
  for (std::size_t place = 0; place < path.orbits.size(); ++place) {
    if (!path.script.places[place].is_visited()) continue;
    const double deepest = path.script.places[place].deepest;
    const Viewport viewport =
        viewport_of(path, view_at(path, place, deepest, stretch_at(path.script, place, deepest)), path.scene.image);
    if (viewport.arithmetic != Arithmetic::perturbation) continue;
    std::shared_ptr<const ReferenceOrbit>& orbit = path.orbits[place];
    const std::string bytes = job.ranks.broadcast([&] {
      orbit = make_plan(iteration, viewport, part).orbit;
      return job.ranks.is_alone() ? "" : orbit_bytes(*orbit);
    });
    if (!orbit) orbit = std::make_shared<const ReferenceOrbit>(orbit_from_bytes(bytes, viewport, iteration));
    part.memory -= static_cast<std::int64_t>(sizeof *orbit + orbit->list_bytes());
    require_memory("keeping the orbits of all the centres", job.memory - part.memory, job.memory);
  }
  return part.memory;
}

RenderPlan plan_view(const ZoomPath& path, std::size_t place, const View& view, const ImageSettings& size,
                     std::optional<std::int64_t> limit, const Job& job) {
  IterationSettings iteration = path.scene.iteration;
  iteration.limit = limit;
  const Viewport viewport = viewport_of(path, view, size);
  const std::shared_ptr<const ReferenceOrbit>& orbit = path.orbits[place];
  const bool borrows = orbit && viewport.arithmetic == Arithmetic::perturbation;
  const std::optional<Viewport> moved = borrows ? viewport_on(*orbit, viewport, iteration, pan_slack) : std::nullopt;
  return moved ? plan_on(orbit, iteration, *moved, unwatched(job)) : make_plan(iteration, viewport, unwatched(job));
}

View view_at(const ZoomPath& path, std::size_t place, double depth, const CameraStretch& stretch) {
  const Script& script = path.script;
  return {script.places[place].re, script.places[place].im, zoom_at(depth), script.rotation, script.flip,
          stretch.factor,          stretch.degrees};
}

RingPlan plan_ring(const ZoomPath& path, std::size_t place, const CameraStretch& stretch, double octave, int columns,
                   std::int64_t limit, const Job& job) {
  // The height of a square view whose corners the ring touches is 2^0.5 of its radius.
  const double deepest = path.script.places[place].deepest;
  const double depth = std::min(octave + 1.5, deepest);
  const double for_cells = columns / std::numbers::pi * std::exp2(octave + 2 - depth);
  const double for_frames = path.scene.image.height * std::exp2(std::min(deepest - depth, 40.0));
  const int side = static_cast<int>(std::ceil(std::min(for_cells, for_frames)));
  const double radius = side / 4.0 * std::exp2(depth - octave);
  return {plan_view(path, place, view_at(path, place, depth, stretch), {side, side}, limit, job), radius};
}

}  // namespace hadal::detail
