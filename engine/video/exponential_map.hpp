#pragma once

#include <array>
#include <optional>
#include <vector>

#include "engine/video/lattice_sampler.hpp"
#include "engine/video/map_level.hpp"
#include "engine/video/map_shape.hpp"
#include "engine/video/video_plan.hpp"
#include "engine/video/video_stats.hpp"

namespace hadal::detail {

// The picture about one place in polar coordinates, with the logarithm of the radius, in rings of one octave each.
// A ring is iterated twice: coarsely while it is within a frame's middle, and in full when it nears the edge. So only a
// few are held in full, and a frame can be made without the ones before it. Its colours depend on nothing but the
// video.
class ExponentialMap {
 public:
  // The octaves of a level that a frame reads; octave n is at radius 2^-n in the plane.
  struct Need {
    double outer;
    double inner;
  };
  using Needs = std::vector<Need>;  // For each level.

  // `size` is that of the frames. No frame needs a wider range of octaves than `widest`.
  ExponentialMap(const VideoPlan& video, const ImageSettings& size, const Needs& widest);

  // Iterates the rings about this place and of this stretch that are needed and not held, and colours them with this
  // palette offset. Gives each level, with its row 0 at the outer edge of `first_octave`.
  std::vector<MapLevel> prepare(std::size_t place, const CameraStretch& stretch, const Needs& needs,
                                std::int64_t first_octave, double offset, VideoStats& stats, const Job& job);

  // In units of a full ring.
  static double rings_held(const MapShape& shape, const Needs& widest);
  static std::int64_t bytes(const MapShape& shape, const Needs& widest, bool cycles_palette);

 private:
  struct Ring {
    std::size_t place = 0;
    CameraStretch stretch{};
    std::int64_t octave = 0;
    std::optional<double> offset{};       // With which it is coloured. Without one it holds nothing.
    std::vector<PanelSamples> samples{};  // Only if the palette moves.
  };

  // The rings that are iterated at one level, and serve the levels from `first` to `last`.
  struct Tier {
    int iterated;
    int first;
    int last;
    std::vector<Ring> rings{};            // A circular buffer, by octave.
    std::vector<Buffer<Texel>> levels{};  // Their texels, from the level that is iterated to the last.

    // All that its levels need.
    [[nodiscard]] Need need_among(const Needs& needs) const;
  };

  static std::array<Tier, 2> tiers_for(const MapShape& shape, const Needs& widest);
  [[nodiscard]] CellSampling sampling_of(const Tier& tier, const Ring& ring) const;
  void sample(const Tier& tier, Ring& ring, double offset, VideoStats& stats, const Job& job);
  void fill_levels(Tier& tier, std::size_t slot);

  const VideoPlan& video_;
  ImageSettings size_;
  MapShape shape_;
  std::array<Tier, 2> tiers_;
  Buffer<Texel> unsoftened_;  // The ring that was sampled last.
};

}  // namespace hadal::detail
