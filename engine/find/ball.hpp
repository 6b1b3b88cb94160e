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
// In the plane: no point of the patch is farther from its middle.
FloatExp radius_of(const Viewport& viewport, const Patch& patch);

// Where a function of c is zero, judged by its linear part, in pixels from the view's centre.
struct RootEstimate {
  Complex place;
  double error = 0;           // No root in the patch is farther from the place.
  double unfolded_error = 0;  // The same if no fold crossed the patch.
};

// Where the balls of all a view's patches can begin.
struct BallStart {
  OrbitState centre;
  Remainder remainder{};
};

// A Taylor ball (knighty) encloses the orbits of a whole patch: the one at offset dc from its middle stays within
// `remainder` of z + jacobian(dc).
class Ball {
 public:
  Ball(const ViewSearch& search, const Patch& patch, const BallStart& start = {});

  // Not once the orbit is far.
  void step();

  [[nodiscard]] const TaperedOrbit& orbit() const { return orbit_; }
  [[nodiscard]] const FloatExp& modulus() const { return modulus_; }
  [[nodiscard]] const FloatExp& spread() const { return spread_; }  // Bounds |jacobian(dc)|.
  [[nodiscard]] const Remainder& remainder() const { return remainder_; }
  // Bounds |z| over the patch.
  [[nodiscard]] ModulusRange range() const { return range_of_sum({modulus_, modulus_}, {{}, reach_}); }

  // Whether a fold of the next step crosses the patch.
  [[nodiscard]] bool meets_fold() const;
  [[nodiscard]] bool may_hold_zero() const { return !(reach_ < modulus_); }
  [[nodiscard]] bool has_escaped() const { return (modulus_ - reach_).plain() > escaping_modulus_; }
  // Whether the whole patch is proved to have an attracting cycle, whose period is then below the index.
  [[nodiscard]] bool is_interior() const {
    return has_returned_ || (in_main_component_ && orbit_.index() > Formula::longest_main_period);
  }

  // For a function that is within `error` of value + slope(dc); nothing if it has no root in the patch.
  [[nodiscard]] std::optional<RootEstimate> root_of(const ComplexExp& value, const LinearMap& slope,
                                                    const Remainder& error) const;
  // Whether the function is so nearly linear that there is one root at that place, and Newton's method will reach it.
  // The eighth is a choice: a root that Newton's method misses all the same only has its patch cut again.
  // Folds are left out, since a root may lie on one, as those on the ship's needle do.
  [[nodiscard]] bool is_isolated(const RootEstimate& root) const {
    return std::max(root.unfolded_error, patch_.distance_to(root.place)) < abs(patch_.half) / 8;
  }

 private:
  // A ball a little wider than the orbits' own was at some index. If it comes back inside itself, they never escape.
  // Across a fold only a plain disc can do so.
  struct WiderBall {
    std::int64_t index = 0;
    ComplexExp z;
    LinearMap linear;
    FloatExp extent;
    FloatExp first_remainder;
    Remainder remainder;
    FloatExp first_reach;
    FloatExp reach;
  };

  [[nodiscard]] Remainder next_remainder(const Remainder& remainder) const;
  [[nodiscard]] FloatExp next_reach(const FloatExp& reach) const;
  void measure();
  void look_for_cycle();

  Formula formula_;
  Patch patch_;
  LinearMap to_plane_;  // From pixels.
  LinearMap to_ball_;   // From the unit disc to the values of dc that the ball covers.
  FloatExp radius_;     // Bounds those.
  bool is_conformal_;   // Whether the linear part is a product with one number.
  double escaping_modulus_;
  TaperedOrbit orbit_;
  FloatExp modulus_;
  LinearMap linear_;  // From the unit disc to the linear part.
  FloatExp spread_;
  Remainder remainder_;
  FloatExp reach_;  // Bounds the distance from z to every orbit.
  WiderBall wider_;
  bool in_main_component_;  // Near the edge of one, an orbit takes millions of iterations to settle.
  bool has_returned_ = false;
};

// An estimate of the share that is done of following the view's orbits until they part.
double share_followed(const Ball& ball, const Viewport& viewport);

}  // namespace hadal::detail
