#pragma once

#include <map>
#include <vector>

#include "engine/video/film.hpp"
#include "engine/video/texel.hpp"

namespace hadal::detail {

// The cells of one ring of the map, which are square, and as wide as a pixel in the corners of a frame.
// Level n has cells of 2^n by 2^n of those.
struct MapShape {
  int columns;
  int rows;
  int top_level;

  explicit MapShape(const ImageSettings& image);
};

// The points that were iterated, and the time that it took.
struct MapTally {
  double points = 0;
  double seconds = 0;
};

// The picture about one place in polar coordinates, with the logarithm of the radius, in rings of one octave each.
// A ring is iterated twice: coarsely while it is within a frame's middle, and in full when it nears the edge. So only a
// few are held in full, and a frame can be made without the ones before it. Its colours depend on nothing but the film.
class ExponentialMap {
 public:
  // The octaves of a level that a frame reads; octave n is at radius 2^-n in the plane.
  struct Need {
    double outer;
    double inner;
  };

  // Each row has one more texel at either end, which wraps around. Rows that are not needed may be null.
  using Rows = std::vector<const Texel*>;

  ExponentialMap(const Film& film, std::size_t place) : film_(film), place_(place), shape_(film.stage.scene.image) {}

  [[nodiscard]] std::size_t place() const { return place_; }

  // Forgets the rings that are not needed, iterates those that are new, and paints all with this palette offset.
  // Gives each level's rows from the outer edge of `first_octave` on.
  std::vector<Rows> prepare(const std::vector<Need>& levels, std::int64_t first_octave, double offset, MapTally& tally,
                            const Job& job);

  // At its peak: five in full, and a dozen coarse ones.
  static constexpr double rings_held = 5 + 12.0 / 16;
  static std::int64_t bytes(const Stage& stage);

 private:
  struct Ring {
    std::vector<Buffer<Texel>> levels;  // Empty below the one that was iterated.
    Buffer<Look> looks;                 // Only if the palette moves.
    std::optional<double> offset;       // With which it is painted.
  };

  // The rings that are iterated at one level, and serve the levels from `first` to `last`.
  struct Tier {
    int iterated;
    int first;
    int last;
    std::map<std::int64_t, Ring> rings{};
  };

  void paint(const Tier& tier, std::int64_t octave, Ring& ring, double offset, MapTally& tally, const Job& job) const;

  const Film& film_;
  std::size_t place_;
  MapShape shape_;
  std::array<Tier, 2> tiers_{{{0, 0, 2}, {2, 3, shape_.top_level}}};
};

}  // namespace hadal::detail
