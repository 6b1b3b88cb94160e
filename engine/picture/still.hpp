#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "engine/image/exr.hpp"
#include "engine/picture/bands.hpp"
#include "engine/picture/picture.hpp"

namespace hadal {

// A resume file names this. Raise it with any change to the bytes of pieces, be it by the iteration, the colours, the
// layout or the packing, so that no image is made of two kinds.
constexpr int piece_revision = 1;

enum class PictureFormat : std::uint8_t { none, png, exr };

// The files that a render makes.
struct Products {
  PictureFormat picture = PictureFormat::none;
  bool counts = false;  // NumPy's
};

// All that one band adds to the files: its smooth counts if they are wanted, and then its packed rows of the picture.
struct Piece {
  std::string bytes;
  Effort effort;
};

// A still image, ready to be made piece by piece. It touches no file, and an Assembler takes its pieces in any order.
class Still {
 public:
  // Iterates the probes for the colours. The plan must outlive it. Throws Cancelled.
  Still(const Scene& scene, const Plan& plan, Products products, const Job& job);

  // The bytes depend on nothing but the band and the constructor's arguments. Any threads may call it at once.
  [[nodiscard]] Piece make_piece(int band, const Job& job) const;

  [[nodiscard]] const Scene& scene() const { return scene_; }
  [[nodiscard]] Products products() const { return products_; }
  [[nodiscard]] const BandLayout& layout() const { return layout_; }
  [[nodiscard]] ExrJoiner exr_joiner() const;

 private:
  ColorFit fit_for_exr(const Job& job);
  [[nodiscard]] PaintedBand counts_alone(Rows rows, const Job& job) const;
  [[nodiscard]] std::string pack_picture(const PaintedBand& band, Rows rows) const;

  Scene scene_;
  const Plan& plan_;
  Products products_;
  BandLayout layout_;
  ExrAttributes fits_;
  // The one or the other.
  std::optional<Painter> painter_;
  std::optional<Course> course_;
};

// The memory that making one piece takes, at most.
std::int64_t piece_memory(const Scene& scene, Products products);

// The keyword of the PNG text, and the name of the EXR attribute, that hold an image's scene.
constexpr const char* scene_keyword = "hadal";

}  // namespace hadal
