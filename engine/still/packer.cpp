#include "engine/still/packer.hpp"

#include "engine/image_files/png.hpp"
#include "engine/scene/scene_text.hpp"
#include "engine/still/raw_channels.hpp"
#include "engine/storage/bytes.hpp"

namespace hadal::detail {

std::string scene_png_head(const Scene& scene) {
  return png_head(scene.image.width, scene.image.height, scene.image.depth, {{scene_keyword, scene_text(scene)}});
}

Packer::Packer(const Scene& scene, std::int64_t limit, Products products, const Field& probes)
    : scene_(scene), limit_(limit), products_(products), layout_(scene.image.width, scene.image.height) {
  if (products.picture != PictureFormat::exr) return;
  // The file keeps a fit for each source, so that any new colours come out as they would have directly.
  for (const ColorSource source : {ColorSource::smooth, ColorSource::bands, ColorSource::distance}) {
    ColorSettings settings;
    settings.source = source;
    fits_[fit_attribute(source)] = fit_to_probes(settings, probes, scene.image.height);
  }
}

std::string Packer::pack(int index, const PaintedBand& band) const {
  const ImageSettings& image = scene_.image;
  std::string piece;
  if (products_.picture == PictureFormat::png) {
    piece = pack_png_band(encode_srgb(band.light, image.width, image.depth));
  } else if (products_.picture == PictureFormat::exr) {
    piece = pack_exr_band(image.width, layout_.rows(index).top, channels_of(band));
  }
  if (products_.counts) piece.insert(0, bytes_of<double>(band.centres.smooth));
  return piece;
}

ExrJoiner Packer::exr_joiner() const {
  ExrHeader header{scene_.image.width, scene_.image.height, raw_attributes(limit_)};
  header.attributes.insert(fits_.begin(), fits_.end());
  header.attributes[scene_keyword] = scene_text(scene_);
  const Field one_pixel{1, 1, {1.0}, {0.0F}, {0.0F}, {}, {1.0}, {0.0F}};
  return {header, channels_of({one_pixel, Light{Rgb{}}, {}})};
}

ExrChannels Packer::channels_of(const PaintedBand& band) const {
  ExrChannels channels = raw_channels(band.centres, band.light, limit_, scene_.iteration.escape.radius);
  add_halo_channel(band.centres, band.halo, channels);
  return channels;
}

}  // namespace hadal::detail
