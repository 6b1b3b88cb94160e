#include "engine/still/packing.hpp"

#include "engine/image_files/png.hpp"
#include "engine/scene/scene_text.hpp"
#include "engine/still/raw_channels.hpp"
#include "engine/storage/bytes.hpp"

namespace hadal::detail {
namespace {

ExrChannels channels_of(const Still& still, const Band& band) {
  ExrChannels channels = raw_channels(band.centres, band.colors, still.plan.limit, still.scene.iteration);
  add_halo_channel(band.centres, band.halo, channels);
  return channels;
}

}  // namespace

std::string pack_band(const Still& still, int index, const Band& band) {
  const ImageSettings& image = still.scene.image;
  std::string piece;
  if (still.products.picture == PictureFormat::png) {
    piece = pack_png_band(encode_srgb(band.colors, image.width, image.depth));
  } else if (still.products.picture == PictureFormat::exr) {
    piece = pack_exr_band(image.width, still.layout().rows(index).top, channels_of(still, band));
  }
  if (still.products.counts) piece.insert(0, bytes_of<double>(band.centres.smooth));
  return piece;
}

std::string scene_png_head(const Scene& scene) {
  return png_head(scene.image.width, scene.image.height, scene.image.depth, {{scene_keyword, scene_text(scene)}});
}

ExrJoiner exr_joiner(const Still& still) {
  const ImageSettings& image = still.scene.image;
  ExrHeader header{image.width, image.height, raw_attributes(still.plan.limit)};
  header.attributes[scene_keyword] = scene_text(still.scene);
  // The file keeps a fit for each source, so that any new colours come out as they would have directly.
  for (const ColorSource source : {ColorSource::smooth, ColorSource::bands, ColorSource::distance}) {
    ColorSettings settings;
    settings.source = source;
    header.attributes[fit_attribute(source)] =
        fit_colors(settings, samples_in(still.probes, 0, still.probes.smooth.size()), image.height);
  }
  const Field one_pixel{1, 1, {1.0}, {0.0F}, {0.0F}, {}, {1.0}, {0.0F}};
  return {header, channels_of(still, {one_pixel, {Rgb{}}})};
}

std::string render_png(const Scene& scene, const Job& job) {
  const std::int64_t file_bytes = scene.image.pixels() * 3 * scene.image.depth / 8;
  const Still still = prepare_still(scene, choose_viewport(scene), {PictureFormat::png}, file_bytes, job);
  std::string file = scene_png_head(scene);
  PngJoiner joiner;
  const auto store = [&](int /*index*/, const std::string& piece) { file += joiner.add(piece); };
  render_bands(still, still.layout().all(), std::bind_front(pack_band, std::cref(still)), store, job);
  return file + joiner.tail();
}

}  // namespace hadal::detail
