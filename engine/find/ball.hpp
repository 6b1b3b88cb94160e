#pragma once

#include <vector>

#include "engine/formula/tapered_orbit.hpp"
#include "engine/viewport/viewport.hpp"

namespace hadal::detail {

// A rectangle of a view, in pixels from its centre.
struct Patch {
  Complex middle;
  Complex half;  // Of its width and its height.

  static Patch whole(const Viewport& viewport) { return {{0, 0}, {viewport.width / 2.0, viewport.height / 2.0}}; }

  // To the nearest edge; negative inside.
  [[nodiscard]] double distance_to(Complex point) const;
  // Two or four that cover it.
  [[nodiscard]] std::vector<Patch> parts() const;
};

// In pixels. A point this near the view counts as in it, and a patch this small is not cut again.
double edge_width(const Viewport& viewport);

// In pixels from the view's centre.
Complex place_in(const Viewport& viewport, const BigComplex& point);
BigComplex point_at(const Viewport& viewport, Complex place);

// Where a function of c is zero, judged by its linear part, in pixels from the view's centre.
struct RootEstimate {
  Complex place;
  double doubt = 0;  // No root in the patch is farther from the place.
};

// Where the balls of all a view's patches can begin.
struct BallStart {
  OrbitState centre;
  FloatExp remainder{};
};

// Encloses the orbits of a whole patch: the one at offset g from its middle stays within `remainder` of
// z + derivative * g. That holds in a disc a quarter wider than the patch, so that roots on its edge are well inside.
class Ball {
 public:
  Ball(const Viewport& viewport, const Patch& patch, const Job& job, const BallStart& start = {});

  // Not once the orbit is far.
  void step();

  [[nodiscard]] const TaperedOrbit& orbit() const { return orbit_; }
  [[nodiscard]] const FloatExp& modulus() const { return modulus_; }
  [[nodiscard]] const FloatExp& spread() const { return spread_; }  // Bounds |derivative * g|.
  [[nodiscard]] const FloatExp& remainder() const { return remainder_; }

  [[nodiscard]] bool may_hold_zero() const { return !(spread_ + remainder_ < modulus_); }
  [[nodiscard]] bool has_escaped() const { return (modulus_ - spread_ - remainder_).plain() > 2; }
  // Whether the whole patch is proved to have an attracting cycle, whose period is then below the index.
  [[nodiscard]] bool is_trapped() const { return trapped_ || (plainly_inside_ && orbit_.index() > 2); }

  // For a function that is within `error` of value + slope * g; nothing if it has no root in the patch.
  [[nodiscard]] std::optional<RootEstimate> root_of(const ComplexExp& value, const ComplexExp& slope,
                                                    const FloatExp& error) const;
  // Whether the function is so nearly linear that there is one root at that place, and Newton's method will reach it.
  [[nodiscard]] bool is_sharp(const RootEstimate& root) const { return root.doubt < abs(patch_.half) / 8; }

 private:
  // A ball a little wider than the orbits' own was at some index. If it comes back inside itself, they are trapped.
  struct Snare {
    std::int64_t index = 0;
    ComplexExp z;
    ComplexExp derivative;
    FloatExp extent;
    FloatExp first_remainder;
    FloatExp remainder;
  };

  [[nodiscard]] FloatExp next_remainder(const FloatExp& remainder) const;
  void measure();
  void watch_snare();

  Patch patch_;
  ComplexExp pixel_;
  FloatExp radius_;
  TaperedOrbit orbit_;
  FloatExp modulus_;
  FloatExp spread_;
  FloatExp remainder_;
  Snare snare_;
  bool plainly_inside_;
  bool trapped_ = false;
};

// An estimate of the share that is done of following the view's orbits until they part.
double share_followed(const Ball& ball, const Viewport& viewport);

}  // namespace hadal::detail
