#pragma once

#include <vector>

#include "engine/find/search.hpp"
#include "engine/formula/roots.hpp"
#include "engine/formula/tapered_orbit.hpp"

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
  double error = 0;  // No root in the patch is farther from the place.
};

// Where the balls of all a view's patches can begin.
struct BallStart {
  OrbitState centre;
  FloatExp remainder{};
};

// A Taylor ball (knighty) encloses the orbits of a whole patch: the one at offset dc from its middle stays within
// `remainder` of z + derivative * dc.
class Ball {
 public:
  Ball(const ViewSearch& search, const Patch& patch, const BallStart& start = {});

  // Not once the orbit is far.
  void step();

  [[nodiscard]] const TaperedOrbit& orbit() const { return orbit_; }
  [[nodiscard]] const FloatExp& modulus() const { return modulus_; }
  [[nodiscard]] const FloatExp& spread() const { return spread_; }  // Bounds |derivative * dc|.
  [[nodiscard]] const FloatExp& remainder() const { return remainder_; }
  // Bounds |z| over the patch.
  [[nodiscard]] ModulusRange range() const { return range_of_sum({modulus_, modulus_}, {{}, spread_ + remainder_}); }

  [[nodiscard]] bool may_hold_zero() const { return !(spread_ + remainder_ < modulus_); }
  [[nodiscard]] bool has_escaped() const {
    return (modulus_ - spread_ - remainder_).plain() > Formula::radius_of_no_return;
  }
  // Whether the whole patch is proved to have an attracting cycle, whose period is then below the index.
  [[nodiscard]] bool is_interior() const {
    return has_returned_ || (in_main_component_ && orbit_.index() > Formula::longest_main_period);
  }

  // For a function that is within `error` of value + slope * dc; nothing if it has no root in the patch.
  [[nodiscard]] std::optional<RootEstimate> root_of(const ComplexExp& value, const ComplexExp& slope,
                                                    const FloatExp& error) const;
  // Whether the function is so nearly linear that there is one root at that place, and Newton's method will reach it.
  // The eighth is a choice: a root that Newton's method misses all the same only has its patch cut again.
  [[nodiscard]] bool is_isolated(const RootEstimate& root) const { return root.error < abs(patch_.half) / 8; }

 private:
  // A ball a little wider than the orbits' own was at some index. If it comes back inside itself, they never escape.
  struct WiderBall {
    std::int64_t index = 0;
    ComplexExp z;
    ComplexExp derivative;
    FloatExp extent;
    FloatExp first_remainder;
    FloatExp remainder;
  };

  void measure();
  void look_for_cycle();

  Formula formula_;
  Patch patch_;
  ComplexExp pixel_;
  FloatExp radius_;
  TaperedOrbit orbit_;
  FloatExp modulus_;
  FloatExp spread_;
  FloatExp remainder_;
  WiderBall wider_;
  bool in_main_component_;  // Near the edge of one, an orbit takes millions of iterations to settle.
  bool has_returned_ = false;
};

// An estimate of the share that is done of following the view's orbits until they part.
double share_followed(const Ball& ball, const Viewport& viewport);

}  // namespace hadal::detail
