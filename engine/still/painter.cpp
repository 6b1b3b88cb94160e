#include "engine/still/painter.hpp"

#include "engine/iteration/tiles.hpp"
#include "engine/job/stopwatch.hpp"
#include "engine/shading/band_edges.hpp"
#include "engine/still/antialias.hpp"

namespace hadal::detail {
namespace {

// Only a lone sample has neighbours to estimate its distance from.
Sampling sampling_of(const Scene& scene) {
  Sampling sampling = sampling_for(scene.color);
  sampling.distance = sampling.distance || scene.image.samples > 1;
  sampling.whole = sampling.whole || band_edge_jump(scene.iteration.escape) > 0;  // To find the jumps by.
  return sampling;
}

Sampling both(const Sampling& a, const Sampling& b) {
  return {.distance = a.distance || b.distance, .whole = a.whole || b.whole, .phase = a.phase || b.phase};
}

}  // namespace

Effort& Effort::operator+=(const Effort& other) {
  work += other.work;
  samples += other.samples;
  iterate_seconds += other.iterate_seconds;
  color_seconds += other.color_seconds;
  file_seconds += other.file_seconds;
  return *this;
}

Painter::Painter(const Scene& scene, const RenderPlan& plan, const ColorFit& fit)
    : plan_(plan),
      shader_(scene.color, fit, plan.viewport.height),
      pattern_(sample_pattern(scene.image.samples)),
      adaptive_(scene.image.adaptive && scene.image.samples > 1),
      sampling_(sampling_of(scene)),
      jump_(band_edge_jump(scene.iteration.escape)) {}

Halo Painter::iterate_halo(Rows rows, const Job& job) const {
  const auto row = [&](int y) {
    return y < 0 || y == plan_.viewport.height ? Field{} : iterate_rows(plan_, sampling_, {y, 1}, unwatched(job));
  };
  return {row(rows.top - 1), row(rows.bottom())};
}

PaintedBand Painter::paint(Rows rows, const Sampling& wanted, const Job& job) const {
  const auto samples = static_cast<double>(pattern_.size());
  Stopwatch watch;
  PaintedBand band;
  Effort& effort = band.effort;
  band.centres = iterate_rows(plan_, both(sampling_, wanted), rows, part_of(job, 0, 1 / samples));
  const Field& centres = band.centres;
  // New colours for these centres may need the halo's whole counts.
  const bool keeps_edges = jump_ > 0 && wanted.whole;
  if (adaptive_ || !sampling_.distance || keeps_edges) band.halo = iterate_halo(rows, job);
  band.halo.jump = jump_;
  const Halo& halo = band.halo;
  for (const Field* field : {&centres, &halo.above, &halo.below}) effort.work += field->work;
  effort.samples = static_cast<double>(centres.smooth.size());
  effort.iterate_seconds = watch.lap();

  band.light = sampling_.distance ? shade_analytic(centres, shader_) : shade_estimated(centres, halo, shader_);
  effort.color_seconds = watch.lap();
  if (pattern_.size() == 1) return band;

  Supersampler sampler(plan_, shader_, pattern_, centres, rows, band.light);
  if (adaptive_) {
    sampler.refine_unsettled(halo, part_of(job, 1 / samples, 1));
  } else {
    sampler.refine_all(part_of(job, 1 / samples, 1));
  }
  effort.work += sampler.work();
  effort.samples += static_cast<double>(sampler.samples());
  effort.iterate_seconds += watch.lap();
  return band;
}

int painting_bytes_per_pixel(const Scene& scene, const Sampling& wanted) {
  constexpr int list_and_tones = 14;
  return field_bytes_per_pixel(both(sampling_of(scene), wanted)) + int{sizeof(Rgb)} +
         (scene.image.samples > 1 ? list_and_tones : 3 * scene.image.depth / 8);
}

}  // namespace hadal::detail
