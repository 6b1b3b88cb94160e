#include "engine/picture/still.hpp"

#include "engine/image/bytes.hpp"
#include "engine/image/png.hpp"
#include "engine/picture/raw_channels.hpp"
#include "engine/render/grid.hpp"
#include "engine/scene/scene_text.hpp"
#include "engine/stopwatch.hpp"

namespace hadal {
namespace {

Sampling wanted_for(PictureFormat format) { return format == PictureFormat::exr ? raw_sampling : Sampling{}; }

ExrChannels channels_of(const PaintedBand& band, const Plan& plan) {
  ExrChannels channels = raw_channels(band.centres, band.light, plan.limit, plan.iteration.escape.radius);
  add_halo_channel(band.centres, band.halo, channels);
  return channels;
}

}  // namespace

Still::Still(const Scene& scene, const Plan& plan, Products products, const Job& job)
    : scene_(scene), plan_(plan), products_(products), layout_(scene.image.width, scene.image.height) {
  if (products.picture == PictureFormat::none) {
    course_ = course_of(plan);
  } else {
    painter_.emplace(scene, plan,
                     products.picture == PictureFormat::exr ? fit_for_exr(job) : fit_view(scene.color, plan, job));
  }
}

// The file keeps a fit for each source, so that any new colours come out as they would have directly.
ColorFit Still::fit_for_exr(const Job& job) {
  const Field probes = probe_view(plan_, raw_sampling, job);
  const auto fit = [&](ColorSource source) {
    ColorSettings settings;
    settings.source = source;
    return fit_colors(settings, samples_in(probes, 0, probes.smooth.size()), scene_.image.height);
  };
  for (const ColorSource source : {ColorSource::smooth, ColorSource::bands, ColorSource::distance}) {
    fits_[fit_attribute(source)] = fit(source);
  }
  return needs_fit(scene_.color) ? fit(scene_.color.source) : ColorFit{};
}

PaintedBand Still::counts_alone(Rows rows, const Job& job) const {
  const Stopwatch watch;
  PaintedBand band{iterate_rows(plan_.viewport, course_.value(), {}, rows, job), {}, {}};
  band.effort = {band.centres.work, static_cast<double>(band.centres.smooth.size()), watch.seconds()};
  return band;
}

std::string Still::pack_picture(const PaintedBand& band, Rows rows) const {
  const ImageSettings& image = scene_.image;
  if (products_.picture == PictureFormat::png) return pack_png_band(encode_srgb(band.light, image.width, image.depth));
  return pack_exr_band(image.width, rows.top, channels_of(band, plan_));
}

Piece Still::make_piece(int band, const Job& job) const {
  const Rows rows = layout_.rows(band);
  const PaintedBand painted =
      painter_ ? painter_->paint(rows, wanted_for(products_.picture), job) : counts_alone(rows, job);
  const Stopwatch watch;
  Piece piece{painter_ ? pack_picture(painted, rows) : "", painted.effort};
  if (products_.counts) piece.bytes.insert(0, bytes_of<double>(painted.centres.smooth));
  piece.effort.file_seconds = watch.seconds();
  return piece;
}

ExrJoiner Still::exr_joiner() const {
  ExrHeader header{scene_.image.width, scene_.image.height, raw_attributes(plan_.limit)};
  header.attributes.insert(fits_.begin(), fits_.end());
  header.attributes[scene_keyword] = scene_text(scene_);
  const Field one_pixel{1, 1, {1.0}, {0.0F}, {0.0F}, {}, {1.0}, {0.0F}};
  return {header, channels_of({one_pixel, Light{Rgb{}}, {}}, plan_)};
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

}  // namespace hadal
