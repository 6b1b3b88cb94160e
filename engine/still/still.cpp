#include "engine/still/still.hpp"

#include <mutex>

#include "engine/image_files/png.hpp"
#include "engine/iteration/tiles.hpp"
#include "engine/job/memory.hpp"
#include "engine/job/stopwatch.hpp"
#include "engine/shading/band_edges.hpp"
#include "engine/still/antialias.hpp"
#include "engine/still/probes.hpp"
#include "engine/still/raw_channels.hpp"

namespace hadal::detail {
namespace {

// Only a lone sample has neighbours to estimate its distance from. Whole counts tell a band's edge from a slope.
Sampling sampling_to_shade(const Scene& scene) {
  return {.distance = needs_distance(scene.color) || scene.image.samples > 1,
          .whole = needs_whole_counts(scene.color) || band_edge_jump(scene.iteration) > 0};
}

Sampling sampling_of_centres(const Scene& scene, PictureFormat format) {
  if (format == PictureFormat::none) return {};
  return format == PictureFormat::exr ? raw_sampling : sampling_to_shade(scene);
}

// The most that making and packing one band takes. It does not grow with the samples.
std::int64_t band_memory(const Scene& scene, Products products) {
  constexpr int antialiasing_bytes = 14;             // The list of pixels, and their tones.
  constexpr int exr_bytes = 3 * 11 * sizeof(float);  // Eleven channels, their packed chunks and the joined piece.
  const ImageSettings& image = scene.image;
  int each = field_bytes_per_pixel(sampling_of_centres(scene, products.picture));
  if (products.counts) each += sizeof(double);
  if (products.picture != PictureFormat::none) {
    each += int{sizeof(Rgb)} + (image.samples > 1 ? antialiasing_bytes : 3 * image.depth / 8);
    each += products.picture == PictureFormat::exr ? exr_bytes : png_bytes_per_pixel * image.depth / 8;
  }
  return each * BandLayout(image.width, image.height).pixels();
}

RenderPlan plan_on_root(const IterationSettings& iteration, const Viewport& viewport, const Job& job) {
  std::optional<RenderPlan> own;
  const std::string bytes = job.ranks.broadcast([&] {
    own = make_plan(iteration, viewport, job);
    return job.ranks.is_alone() ? "" : plan_bytes(*own);
  });
  return own ? *own : plan_from_bytes(bytes, iteration, viewport, job);
}

Halo iterate_halo(const Still& still, Rows rows, const Job& job) {
  const auto row = [&](int y) {
    if (y < 0 || y == still.scene.image.height) return Field{};
    return iterate_rows(still.plan, sampling_to_shade(still.scene), {y, 1}, unwatched(job));
  };
  return {row(rows.top - 1), row(rows.bottom())};
}

Band render_band(const Still& still, Rows rows, StillStats& stats, const Job& job) {
  const Scene& scene = still.scene;
  const int samples = still.shader ? scene.image.samples : 1;
  const PictureFormat format = still.products.picture;
  Stopwatch watch;
  Band band{iterate_rows(still.plan, sampling_of_centres(scene, format), rows, part_of(job, 0, 1.0 / samples))};
  const bool analytic = sampling_to_shade(scene).distance;
  const double jump = band_edge_jump(scene.iteration);
  // An EXR may get other colours, which estimate their distances across the jumps.
  const bool needs_halo =
      !analytic || (scene.image.adaptive && samples > 1) || (jump > 0 && format == PictureFormat::exr);
  if (still.shader && needs_halo) band.halo = iterate_halo(still, rows, job);
  band.halo.jump = jump;
  for (const Field* field : {&band.centres, &band.halo.above, &band.halo.below}) stats.work += field->work;
  stats.samples = static_cast<double>(band.centres.smooth.size());
  stats.iterate_seconds = watch.lap();
  if (!still.shader) return band;

  band.colors = shade_field(band.centres, band.halo, *still.shader, analytic);
  stats.color_seconds = watch.lap();
  if (samples > 1) antialias(still, *still.shader, rows, band, stats, part_of(job, 1.0 / samples, 1));
  stats.iterate_seconds += watch.lap();
  return band;
}

void add(const StillStats& part, StillStats& total) {
  total.work += part.work;
  total.samples += part.samples;
  total.iterate_seconds += part.iterate_seconds;
  total.color_seconds += part.color_seconds;
  total.file_seconds += part.file_seconds;
}

}  // namespace

void check_still_memory(const Scene& scene, Products products, std::int64_t kept_bytes, const Job& job) {
  const std::string size = scene.image.size_text();
  require_memory(kept_bytes > 0 ? "a picture of " + size : "each band of a " + size + " image",
                 kept_bytes + band_memory(scene, products), job.memory);
}

Still prepare_still(const Scene& scene, const Viewport& viewport, Products products, std::int64_t kept_bytes, Job job) {
  check_still_memory(scene, products, kept_bytes, job);
  const int at_once = bands_at_once(band_memory(scene, products), job.memory - kept_bytes);
  job.memory -= kept_bytes + at_once * band_memory(scene, products);  // The rest is the reference orbit's.

  Still still{scene, products, plan_on_root(scene.iteration, viewport, job)};
  still.bands_at_once = at_once;
  if (products.picture == PictureFormat::none) return still;
  const Stopwatch watch;
  if (products.picture == PictureFormat::exr) {
    still.probes = probe_view(still.plan, raw_sampling, job);
  } else if (needs_fit(scene.color)) {
    still.probes = probe_view(still.plan, sampling_for(scene.color), job);
  }
  still.shader = fitted_shader(scene.color, still.probes, scene.image.height);
  still.probe_seconds = watch.seconds();
  return still;
}

StillStats render_bands(const Still& still, const std::vector<int>& bands,
                        const std::function<std::string(int, Band&&)>& pack,
                        const std::function<void(int, std::string)>& store, const Job& job) {
  StillStats total;
  std::mutex adding;
  const auto make = [&](int index, const Job& part) {
    StillStats stats;
    Band band = render_band(still, still.layout().rows(index), stats, part);
    const Stopwatch watch;
    std::string bytes = pack(index, std::move(band));
    stats.file_seconds = watch.seconds();
    const std::lock_guard lock(adding);
    add(stats, total);
    return bytes;
  };
  if (job.ranks.is_alone()) {
    make_bands(bands, still.bands_at_once, make, store, job);
    return total;
  }
  double stored = 0;
  job.ranks.distribute({{bands.begin(), bands.end()},
                        [&](std::int64_t index) { return make(static_cast<int>(index), unwatched(job)); },
                        [&](std::int64_t index, std::string bytes) {
                          store(static_cast<int>(index), std::move(bytes));
                          job.report(Phase::pixels, ++stored / static_cast<double>(bands.size()));
                        }});
  return total;
}

}  // namespace hadal::detail
