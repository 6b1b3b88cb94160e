#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "engine/job/job.hpp"
#include "engine/scene/scene.hpp"
#include "precision/big_float.hpp"

namespace hadal::detail {

// From the top left.
struct Pixel {
  int x = 0;
  int y = 0;

  friend bool operator==(const Pixel&, const Pixel&) = default;
};

enum class Fate {
  escapes,
  lasts,      // To the limit, with nothing proved.
  attracted,  // To a cycle.
  chaotic,    // Within the tolerance of the set's boundary, where any count is right.
};

// Pixels. No distance is greater, and this one stands for any that is not known.
inline constexpr double greatest_distance = 1e300;

// What plain iteration gives at one point of a pixel.
struct Witness {
  Fate fate = Fate::chaotic;
  double smooth = 0;  // Infinite unless it escapes.
  // Pixels. If it escapes, the distance estimate; if it lasts, the least |z| / |dz/dc| on the way; if it is attracted,
  // a lower bound on the distance to the Mandelbrot set's boundary, or for other sets the greatest distance.
  double distance = 0;
  double offset = 0;  // Pixels from the centre.

  friend bool operator==(const Witness&, const Witness&) = default;
};

// The truth about a pixel.
struct Probe {
  Pixel pixel;
  Witness centre;
  // Where the smooth count jumps: a point just inside each other band that comes within the tolerance.
  // Points that find_witness found come after those.
  std::vector<Witness> neighbours;

  friend bool operator==(const Probe&, const Probe&) = default;
};

// Whether the smooth count may jump noticeably from one count to the next. A jump is about |c| / radius^2, so from
// the default radius on it is far below the 0.001 that a judgement allows.
inline bool has_jumps(const Escape& escape) { return escape.radius < 256 || escape.norm != EscapeNorm::euclidean; }

// Finds the truth about a scene's pixels. The scene has a limit.
class Prober {
 public:
  // It starts with `spare_bits` more than tell the pixels apart, and takes more wherever those prove too few. So
  // the default decides only how often a point is iterated twice.
  explicit Prober(const Scene& scene, std::int64_t spare_bits = 96);

  // May be called from many threads. Throws Cancelled.
  [[nodiscard]] Probe probe(Pixel pixel, const Job& job) const;

  // Looks for a point whose value makes `smooth` right, where a probe cannot tell of all within the tolerance: bands
  // can pile up, too many to list, and beyond a fold the smooth count has another slope.
  [[nodiscard]] std::optional<Witness> find_witness(Pixel pixel, double smooth, const Job& job) const;

 private:
  struct IteratedPoint;

  // `shift` is in pixels of the picture, turned by its rotation.
  [[nodiscard]] BigComplex place(Pixel pixel, const BigComplex& shift, std::int64_t bits) const;
  [[nodiscard]] IteratedPoint iterate(Pixel pixel, const BigComplex& shift, const Job& job) const;
  [[nodiscard]] IteratedPoint iterate_at(const BigComplex& place, Complex shift, const Job& job) const;
  [[nodiscard]] IteratedPoint iterate_short_fraction(Pixel pixel, const Job& job) const;
  [[nodiscard]] std::optional<Witness> search_rays(Pixel pixel, double smooth, const IteratedPoint& centre,
                                                   const Job& job) const;
  [[nodiscard]] bool is_right_by(const Witness& witness, double smooth) const;
  [[nodiscard]] std::int64_t most_bits() const;

  Scene scene_;
  BigFloat step_;
  BigComplex turn_;
  BigComplex stretch_direction_;  // In the plane.
  Stretch stretch_;               // The same in doubles, for derivatives.
  FloatExp size_;                 // No term of any pixel's place is larger.
  std::int64_t bits_;
  BigComplex centre_;
};

}  // namespace hadal::detail
