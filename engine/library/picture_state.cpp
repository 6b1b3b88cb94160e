#include "engine/library/picture_state.hpp"

#include <algorithm>

#include "engine/job/memory.hpp"
#include "engine/still/assembler.hpp"
#include "engine/still/probes.hpp"
#include "engine/still/raw_channels.hpp"

namespace hadal::detail {
namespace {

std::int64_t bytes_kept(const ImageSettings& image) {
  return image.pixels() * (field_bytes_per_pixel(raw_sampling) + int{sizeof(Rgb)});
}

Field counts_of_row(const Field& band, int y) {
  Field row = make_field(band.width, 1, {});
  std::copy_n(band.smooth.begin() + std::ptrdiff_t{y} * band.width, band.width, row.smooth.begin());
  return row;
}

// A band has iterated its own only if its first colours needed them.
void add_missing_halos(std::vector<PaintedBand>& bands) {
  for (std::size_t i = 1; i < bands.size(); ++i) {
    PaintedBand& upper = bands[i - 1];
    PaintedBand& lower = bands[i];
    if (upper.halo.below.smooth.empty()) upper.halo.below = counts_of_row(lower.centres, 0);
    if (lower.halo.above.smooth.empty()) lower.halo.above = counts_of_row(upper.centres, upper.centres.height - 1);
  }
}

}  // namespace

PictureState paint_whole(const Scene& scene, int threads, Job job) {
  const ImageSettings& image = scene.image;
  const BandLayout layout(image.width, image.height);
  const std::int64_t memory = job.memory;
  const std::int64_t kept_bytes = bytes_kept(image);
  const std::int64_t band_bytes = layout.pixels() * painting_bytes_per_pixel(scene, raw_sampling);
  require_memory("a picture of " + image.size_text(), kept_bytes + band_bytes, memory);
  const int at_once = bands_at_once(band_bytes, job.memory - kept_bytes);
  job.memory -= kept_bytes + at_once * band_bytes;  // The rest is the reference orbit's.

  const RenderPlan plan = make_plan(scene.iteration, choose_viewport(scene), job);
  PictureState picture{scene,
                       plan.limit,
                       plan.limit_settled,
                       probe_view(plan, raw_sampling, job),
                       std::vector<PaintedBand>(static_cast<std::size_t>(layout.count())),
                       threads,
                       memory};
  const Painter painter(scene, plan, fit_to_probes(scene.color, picture.probes, image.height));
  const auto paint = [&](int band, const Job& part) {
    picture.bands[static_cast<std::size_t>(band)] = painter.paint(layout.rows(band), raw_sampling, part);
  };
  for_each_band(layout, at_once, paint, job);
  return picture;
}

PictureState repaint(const PictureState& original, const ColorSettings& color) {
  require_memory("recolouring a picture of " + original.scene.image.size_text(), 2 * bytes_kept(original.scene.image),
                 original.memory);
  PictureState picture = original;
  Scene& scene = picture.scene;
  scene.color = color;
  scene.image.samples = 1;
  scene.image.adaptive = false;
  add_missing_halos(picture.bands);
  const Shader shader(color, fit_to_probes(color, picture.probes, scene.image.height), scene.image.height);
  for (PaintedBand& band : picture.bands) {
    band.light =
        needs_distance(color) ? shade_analytic(band.centres, shader) : shade_estimated(band.centres, band.halo, shader);
  }
  return picture;
}

void write_picture(const PictureState& picture, Products products, const std::string& path) {
  OutputFile file(path);
  check_seekable(file, products.picture, path);
  const Packer packer(picture.scene, picture.limit, products, picture.probes);
  Assembler assembler(packer, products.counts ? StillFiles{.counts = &file} : StillFiles{.picture = &file});
  for (const int band : assembler.missing()) {
    assembler.store(band, packer.pack(band, picture.bands[static_cast<std::size_t>(band)]));
  }
  assembler.finish();
}

}  // namespace hadal::detail
