#pragma once

#include <map>
#include <vector>

#include "engine/video/texel.hpp"
#include "engine/video/video_plan.hpp"

namespace hadal::detail {

// The cells of one ring of the map, which are square, and as wide as a pixel in the corners of a frame.
// Level n has cells of 2^n by 2^n of those.
struct MapShape {
  int columns;
  int rows;
  int top_level;

  explicit MapShape(const ImageSettings& image);
};

// What was spent on a video's frames.
struct VideoStats {
  double preparing_seconds = 0;
  double map_points = 0;  // That were iterated.
  double map_seconds = 0;
  std::int64_t reprojected_frames = 0;
  double reprojection_seconds = 0;
  std::int64_t exact_frames = 0;
  double exact_seconds = 0;
};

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

  // Each row has one more texel at either end, which wraps around. Rows that are not needed may be null.
  using Rows = std::vector<const Texel*>;

  ExponentialMap(const VideoPlan& video, std::size_t place)
      : video_(video), place_(place), shape_(video.path.scene.image) {}

  [[nodiscard]] std::size_t place() const { return place_; }

  // Forgets the rings that are not needed, iterates those that are new, and colours all with this palette offset.
  // Gives each level's rows from the outer edge of `first_octave` on.
  std::vector<Rows> prepare(const std::vector<Need>& levels, std::int64_t first_octave, double offset,
                            VideoStats& stats, const Job& job);

  // At its peak: five in full, and a dozen coarse ones.
  static constexpr double rings_held = 5 + 12.0 / 16;
  static std::int64_t bytes(const ZoomPath& path);

 private:
  struct Ring {
    std::vector<Buffer<Texel>> levels;  // Empty below the one that was iterated.
    Buffer<PalettePoint> points;        // Only if the palette moves.
    std::optional<double> offset;       // With which it is coloured.
  };

  // The rings that are iterated at one level, and serve the levels from `first` to `last`.
  struct Tier {
    int iterated;
    int first;
    int last;
    std::map<std::int64_t, Ring> rings{};
  };

  void render(const Tier& tier, std::int64_t octave, Ring& ring, double offset, VideoStats& stats,
              const Job& job) const;

  const VideoPlan& video_;
  std::size_t place_;
  MapShape shape_;
  std::array<Tier, 2> tiers_{{{0, 0, 2}, {2, 3, shape_.top_level}}};
};

}  // namespace hadal::detail
