#include "engine/still/still.hpp"

#include "engine/image_files/png.hpp"
#include "engine/iteration/tiles.hpp"
#include "engine/job/memory.hpp"
#include "engine/job/stopwatch.hpp"
#include "engine/still/probes.hpp"
#include "engine/still/raw_channels.hpp"

namespace hadal::detail {
namespace {

Sampling wanted_for(PictureFormat format) { return format == PictureFormat::exr ? raw_sampling : Sampling{}; }

Field probes_for(PictureFormat format, const ColorSettings& color, const RenderPlan& plan, const Job& job) {
  if (format == PictureFormat::exr) return probe_view(plan, raw_sampling, job);
  return format == PictureFormat::png && needs_fit(color) ? probe_view(plan, sampling_for(color), job) : Field{};
}

}  // namespace

Still::Still(const Scene& scene, const RenderPlan& plan, Products products, const Job& job)
    : plan_(plan),
      probes_(probes_for(products.picture, scene.color, plan, job)),
      packer_(scene, plan.limit, products, probes_) {
  if (products.picture != PictureFormat::none) {
    painter_.emplace(scene, plan, fit_to_probes(scene.color, probes_, scene.image.height));
  }
}

PaintedBand Still::counts_alone(Rows rows, const Job& job) const {
  const Stopwatch watch;
  PaintedBand band{iterate_rows(plan_, {}, rows, job), {}, {}};
  band.effort = {band.centres.work, static_cast<double>(band.centres.smooth.size()), watch.seconds()};
  return band;
}

Piece Still::make_piece(int band, const Job& job) const {
  const Rows rows = packer_.layout().rows(band);
  const PaintedBand painted =
      painter_ ? painter_->paint(rows, wanted_for(packer_.products().picture), job) : counts_alone(rows, job);
  const Stopwatch watch;
  Piece piece{packer_.pack(band, painted), painted.effort};
  piece.effort.file_seconds = watch.seconds();
  return piece;
}

std::int64_t piece_memory(const Scene& scene, Products products) {
  // The channels, their packed chunks and the joined piece.
  constexpr int exr_bytes = 3 * 11 * sizeof(float);
  int each = products.counts ? sizeof(double) : 0;
  if (products.picture == PictureFormat::none) {
    each += field_bytes_per_pixel({});
  } else {
    each += painting_bytes_per_pixel(scene, wanted_for(products.picture));
    each += products.picture == PictureFormat::exr ? exr_bytes : png_bytes_per_pixel * scene.image.depth / 8;
  }
  return each * BandLayout(scene.image.width, scene.image.height).pixels();
}

Piece draw_png(const Scene& scene, const RenderPlan& plan, const Job& job) {
  constexpr Products products{PictureFormat::png};
  const std::int64_t band_bytes = piece_memory(scene, products);
  const std::int64_t file_bytes = scene.image.pixels() * 3 * scene.image.depth / 8;
  require_memory("an image of " + scene.image.size_text(), file_bytes + band_bytes, job.memory);
  const Still still(scene, plan, products, job);
  const BandLayout& layout = still.packer().layout();
  std::vector<Effort> efforts(static_cast<std::size_t>(layout.count()));
  const auto make = [&](int band, const Job& part) {
    Piece piece = still.make_piece(band, part);
    efforts[static_cast<std::size_t>(band)] = piece.effort;
    return std::move(piece.bytes);
  };
  Piece whole{scene_png_head(scene), {}};
  PngJoiner joiner;
  const auto store = [&](int band, const std::string& piece) {
    whole.bytes += joiner.add(piece);
    whole.effort += efforts[static_cast<std::size_t>(band)];
  };
  make_bands(layout.all(), bands_at_once(band_bytes, job.memory - file_bytes), make, store, job);
  whole.bytes += joiner.tail();
  return whole;
}

}  // namespace hadal::detail
