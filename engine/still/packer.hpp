#pragma once

#include <cstdint>
#include <string>

#include "engine/image_files/exr.hpp"
#include "engine/still/bands.hpp"
#include "engine/still/painter.hpp"

namespace hadal::detail {

// A resume file names this. Later releases must finish what this one began, so a change to the layout or the packing of
// pieces needs a new revision, and must go on making the old one for a file that names it.
constexpr int piece_revision = 1;

enum class PictureFormat : std::uint8_t { none, png, exr };

// The files that a render makes.
struct Products {
  PictureFormat picture = PictureFormat::none;
  bool counts = false;  // NumPy's
};

// The start of a PNG that carries its scene.
std::string scene_png_head(const Scene& scene);

// Packs a still's painted bands into pieces. A piece is all that one band adds to the files: its smooth counts if they
// are wanted, and then its rows of the picture.
class Packer {
 public:
  // Only an EXR needs the view's probes. They and its bands have all of raw_sampling.
  Packer(const Scene& scene, std::int64_t limit, Products products, const Field& probes);

  // Any threads may call it at once.
  [[nodiscard]] std::string pack(int index, const PaintedBand& band) const;

  [[nodiscard]] const Scene& scene() const { return scene_; }
  [[nodiscard]] Products products() const { return products_; }
  [[nodiscard]] const BandLayout& layout() const { return layout_; }
  [[nodiscard]] ExrJoiner exr_joiner() const;

 private:
  [[nodiscard]] ExrChannels channels_of(const PaintedBand& band) const;

  Scene scene_;
  std::int64_t limit_;
  Products products_;
  BandLayout layout_;
  ExrAttributes fits_;
};

}  // namespace hadal::detail
