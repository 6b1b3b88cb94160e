#include "engine/find/ball.hpp"

#include <cmath>

namespace hadal::detail {
namespace {

// A ball's radius over its patch's. A quarter more keeps roots on the patch's edge well inside the ball.
constexpr double margin = 1.25;
// Of a patch's radius: covers the roundings of a derivative that is carried in 53 bits.
constexpr double rounding = 0x1p-36;

OrbitState place_at(const OrbitState& centre, const ComplexExp& offset, std::int64_t bits) {
  OrbitState state = centre;
  state.exact = moved(centre.exact, LinearMap{centre.derivative, centre.conjugate_derivative}(offset), bits);
  state.z = to_floatexp(state.exact);
  state.is_narrow = false;
  return state;
}

ComplexExp offset_of(const Viewport& viewport, Complex place) {
  return viewport.pixel * ComplexExp(viewport.stretch(place));
}

}  // namespace

double Patch::distance_to(Complex point) const {
  const Complex beyond{std::abs(point.re - middle.re) - half.re, std::abs(point.im - middle.im) - half.im};
  return beyond.re > 0 && beyond.im > 0 ? std::hypot(beyond.re, beyond.im) : std::max(beyond.re, beyond.im);
}

std::vector<Patch> Patch::parts() const {
  // A side is cut unless that would make the parts less square, which it does beyond a ratio of about sqrt(2).
  const Complex shift{half.re > half.im / 1.5 ? half.re / 2 : 0, half.im > half.re / 1.5 ? half.im / 2 : 0};
  std::vector<Patch> result{{middle + shift, half - shift}, {middle - shift, half - shift}};
  if (shift.re > 0 && shift.im > 0) {
    result.push_back({middle + conj(shift), half - shift});
    result.push_back({middle - conj(shift), half - shift});
  }
  return result;
}

// A billionth of the view, and 64 times the rounding of a root's place.
double edge_width(const Viewport& viewport) { return 0x1p-30 * viewport.reach(); }

Complex place_in(const Viewport& viewport, const BigComplex& point) {
  return viewport.stretch.inverse()(
      (to_floatexp(difference(point, viewport.centre)) * reciprocal(viewport.pixel)).plain());
}

BigComplex point_at(const Viewport& viewport, Complex place) {
  return moved(viewport.centre, offset_of(viewport, place), viewport.bits);
}

FloatExp radius_of(const Viewport& viewport, const Patch& patch) {
  return abs(viewport.pixel) * (abs(patch.half) * viewport.stretch.greatest_gain());
}

Ball::Ball(const ViewSearch& search, const Patch& patch, const BallStart& start)
    : formula_(search.formula),
      patch_(patch),
      to_plane_(search.viewport.to_plane()),
      to_ball_(ComplexExp({margin * abs(patch.half), 0}) * to_plane_),
      radius_(to_ball_.greatest_gain()),
      is_conformal_(!formula_.reflects() && to_plane_.q.is_zero()),
      escaping_modulus_(least_escaping_modulus(formula_)),
      orbit_(formula_, point_at(search.viewport, patch.middle), search.viewport.bits, search.job,
             place_at(start.centre, offset_of(search.viewport, patch.middle), search.viewport.bits)),
      remainder_(start.remainder),
      in_main_component_(formula_.is_mandelbrot() &&
                         formula_.is_in_main_component(
                             (to_floatexp(search.viewport.centre) + offset_of(search.viewport, patch.middle)).plain(),
                             radius_.plain())) {
  measure();
}

[[gnu::flatten]] void Ball::measure() {
  modulus_ = abs(orbit_.z());
  linear_ = is_conformal_ ? LinearMap{orbit_.jacobian().p * to_ball_.p, {}} : orbit_.jacobian() * to_ball_;
  spread_ = is_conformal_ ? abs(linear_.p) : linear_.greatest_gain();
  reach_ = spread_ + remainder_.total;
}

[[gnu::flatten]] Remainder Ball::next_remainder(const Remainder& remainder) const {
  if (formula_.is_quadratic()) return remainder_after_square(modulus_, spread_, remainder);
  return remainder_after_words(formula_.step_at(orbit_.index()), orbit_.z(), linear_, remainder);
}

bool Ball::meets_fold() const {
  if (!formula_.folds()) return false;
  const Remainder added = next_remainder({});
  return added.unfolded < added.total;
}

[[gnu::flatten]] FloatExp Ball::next_reach(const FloatExp& reach) const {
  const FloatExp added = formula_.is_julia() ? FloatExp() : radius_;
  return greatest_next_delta(formula_.degree_at(orbit_.index()), modulus_, reach) + added;
}

void Ball::step() {
  const bool folds = formula_.folds();
  const FloatExp reach = folds ? next_reach(reach_) : FloatExp();
  remainder_ = next_remainder(remainder_);
  if (wider_.remainder.total.exponent() < 0) wider_.remainder = next_remainder(wider_.remainder);
  if (folds && wider_.reach.exponent() < 0) wider_.reach = next_reach(wider_.reach);
  orbit_.step();
  measure();
  if (folds) {
    // Each fold that crosses the patch adds to the remainder, though none takes an orbit farther from z.
    reach_ = std::min(reach_, reach);
    remainder_.total = std::min(remainder_.total, spread_ + reach_);
  }
  // A bound past 2^1000 says no more than that one does, and raising it on would overflow even a FloatExp.
  for (FloatExp* const bound : {&reach_, &remainder_.total, &remainder_.unfolded}) {
    *bound = std::min(*bound, FloatExp(1, 1000));
  }
  look_for_cycle();
}

// The wider ball starts anew at doubling intervals (Brent), and is moved to each deeper dip: near zero a cycle's basin
// is widest for the size of z, so that 53 bits resolve it.
[[gnu::flatten]] void Ball::look_for_cycle() {
  const bool has_shrunk = wider_.remainder.total < wider_.first_remainder || wider_.reach < wider_.first_reach;
  if (has_shrunk && formula_.phase_at(orbit_.index()) == formula_.phase_at(wider_.index)) {
    const FloatExp gap = abs(orbit_.z() - wider_.z);
    has_returned_ = gap + (linear_ - wider_.linear).greatest_gain() + wider_.remainder.total < wider_.first_remainder ||
                    gap + wider_.reach < wider_.first_reach;
  }
  const FloatExp extent = modulus_ + spread_;
  if (orbit_.index() >= 2 * wider_.index || extent * 2.0 < wider_.extent) {
    // A sixteenth leaves room to contract into, and the second term is far above the roundings of z.
    const auto widened = [&](const FloatExp& radius) { return radius * 1.0625 + extent * 0x1p-30; };
    const FloatExp remainder = widened(remainder_.total);
    const FloatExp reach = widened(reach_);
    wider_ = {orbit_.index(), orbit_.z(), linear_, extent, remainder, {remainder, remainder}, reach, reach};
  }
}

std::optional<RootEstimate> Ball::root_of(const ComplexExp& value, const LinearMap& slope,
                                          const Remainder& error) const {
  const FloatExp spread = (slope * to_ball_).greatest_gain();
  if (spread + error.total < abs(value)) return {};
  const LinearMap by_pixels = slope * to_plane_;
  const double radius = abs(patch_.half);
  // Where the linear part is the lesser, it tells nothing.
  if (!(error.unfolded < spread) || by_pixels.least_gain().is_zero())
    return RootEstimate{patch_.middle, radius, radius};
  const FloatExp per_length = reciprocal(by_pixels.least_gain());
  const double least = rounding * (abs(patch_.middle) + radius);
  const RootEstimate root{patch_.middle - inverse(by_pixels)(value).plain(), (error.total * per_length).plain() + least,
                          (error.unfolded * per_length).plain() + least};
  if (patch_.distance_to(root.place) > root.error) return {};
  return root;
}

double share_followed(const Ball& ball, const Viewport& viewport) {
  const auto growth = static_cast<double>(ball.orbit().derivative().exponent());
  return std::clamp(growth / std::max(1.0, -log2_abs(viewport.span)), 0.0, 1.0);
}

}  // namespace hadal::detail
