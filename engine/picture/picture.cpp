#include "engine/picture/picture.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <mutex>
#include <numbers>

#include "engine/picture/antialias.hpp"
#include "engine/picture/bands.hpp"
#include "engine/render/grid.hpp"
#include "engine/stopwatch.hpp"

namespace hadal::detail {
namespace {

constexpr int probe_blocks = 5;  // Along each side of the view. A block is one batch.
constexpr int block_side = 16;

// In cells, from 0 to 1. It keeps the probes off lines along the rows and columns, and off the view's symmetries.
double stagger(int index) { return std::fmod((index + 0.5) * std::numbers::phi, 1); }

void place_probes(const Viewport& viewport, int block, std::vector<Complex>& offsets) {
  constexpr double cells = probe_blocks * block_side;
  for (int i = 0; i < block_side * block_side; ++i) {
    const int column = block % probe_blocks * block_side + i % block_side;
    const int row = block / probe_blocks * block_side + i / block_side;
    offsets.push_back(viewport.offset((column + stagger(row)) / cells * viewport.width,
                                      (row + stagger(column)) / cells * viewport.height));
  }
}

// Only a lone sample has neighbours to estimate its distance from.
Sampling sampling_of(const Scene& scene) {
  Sampling sampling = sampling_for(scene.color);
  sampling.distance = sampling.distance || scene.image.samples > 1;
  return sampling;
}

Sampling both(const Sampling& a, const Sampling& b) {
  return {.distance = a.distance || b.distance, .whole = a.whole || b.whole, .phase = a.phase || b.phase};
}

}  // namespace

Field probe_view(const Plan& plan, const Sampling& sampling, const Job& job) {
  constexpr int block_points = block_side * block_side;
  Field probes = make_field(block_points, probe_blocks * probe_blocks, sampling);
  const auto place = [&](std::size_t block, std::vector<Complex>& offsets) {
    place_probes(plan.viewport, static_cast<int>(block), offsets);
  };
  const auto take = [&](std::size_t block, std::span<const Complex> /*offsets*/, const Field& results) {
    const auto copy = [&](auto values) {
      if (!(probes.*values).empty())
        std::copy_n((results.*values).begin(), block_points, &(probes.*values)[block * block_points]);
    };
    for (const auto values : {&Field::smooth, &Field::whole}) copy(values);
    for (const auto values : {&Field::distance_x, &Field::distance_y, &Field::phase}) copy(values);
  };
  const Batches blocks{static_cast<std::size_t>(probes.height), place, take};
  probes.work = iterate_batches(plan.viewport, course_of(plan), sampling, blocks, unwatched(job));
  return probes;
}

ColorFit fit_view(const ColorSettings& settings, const Plan& plan, const Job& job) {
  if (!needs_fit(settings)) return {};
  return fit_to_probes(settings, probe_view(plan, sampling_for(settings), job), plan.viewport.height);
}

Effort& Effort::operator+=(const Effort& other) {
  work += other.work;
  samples += other.samples;
  iterate_seconds += other.iterate_seconds;
  color_seconds += other.color_seconds;
  file_seconds += other.file_seconds;
  return *this;
}

Painter::Painter(const Scene& scene, const Plan& plan, const ColorFit& fit)
    : viewport_(plan.viewport),
      course_(course_of(plan)),
      shader_(scene.color, fit, plan.viewport.height),
      pattern_(sample_pattern(scene.image.samples)),
      adaptive_(scene.image.adaptive && scene.image.samples > 1),
      sampling_(sampling_of(scene)) {}

Halo Painter::iterate_halo(Rows rows, const Job& job) const {
  const auto row = [&](int y) {
    return y < 0 || y == viewport_.height ? Field{}
                                          : iterate_rows(viewport_, course_, sampling_, {y, 1}, unwatched(job));
  };
  return {row(rows.top - 1), row(rows.bottom())};
}

PaintedBand Painter::paint(Rows rows, const Sampling& wanted, const Job& job) const {
  const auto samples = static_cast<double>(pattern_.size());
  Stopwatch watch;
  PaintedBand band;
  Effort& effort = band.effort;
  band.centres = iterate_rows(viewport_, course_, both(sampling_, wanted), rows, part_of(job, 0, 1 / samples));
  const Field& centres = band.centres;
  const Halo& halo = band.halo = adaptive_ || !sampling_.distance ? iterate_halo(rows, job) : Halo{};
  for (const Field* field : {&centres, &halo.above, &halo.below}) effort.work += field->work;
  effort.samples = static_cast<double>(centres.smooth.size());
  effort.iterate_seconds = watch.lap();

  band.light = sampling_.distance ? shade_analytic(centres, shader_) : shade_estimated(centres, halo, shader_);
  effort.color_seconds = watch.lap();
  if (pattern_.size() == 1) return band;

  Supersampler sampler(viewport_, course_, shader_, pattern_, centres, rows, band.light);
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

Picture draw_picture(const Scene& scene, const Plan& plan, const Job& job) {
  return draw_picture(scene, plan, fit_view(scene.color, plan, job), job);
}

Picture draw_picture(const Scene& scene, const Plan& plan, const ColorFit& fit, const Job& job) {
  const int width = plan.viewport.width;
  const int height = plan.viewport.height;
  const BandLayout layout(width, height);
  const std::int64_t row_bytes = std::int64_t{width} * 3 * scene.image.depth / 8;
  const std::int64_t band_bytes = layout.pixels() * painting_bytes_per_pixel(scene, {});
  if (row_bytes * height + band_bytes > job.memory) {
    throw JobError(fmt::format("{}x{} pixels do not fit in the memory", width, height));
  }
  Picture picture{
      {width, height, Buffer<std::uint8_t>(static_cast<std::size_t>(row_bytes * height)), scene.image.depth}, {}};
  const Painter painter(scene, plan, fit);
  std::mutex tally;
  const auto draw = [&](int index, const Job& part) {
    const Rows rows = layout.rows(index);
    const PaintedBand band = painter.paint(rows, {}, part);
    const Image image = encode_srgb(band.light, width, scene.image.depth);
    std::copy(image.rgb.begin(), image.rgb.end(), picture.image.rgb.begin() + row_bytes * rows.top);
    const std::lock_guard lock(tally);
    picture.effort += band.effort;
  };
  const int at_once = bands_at_once(band_bytes, job.memory - row_bytes * height);
  for_each_band(layout, at_once, draw, job);
  return picture;
}

}  // namespace hadal::detail
