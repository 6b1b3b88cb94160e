#include "engine/find/ball.hpp"

#include <cmath>

namespace hadal::detail {
namespace {

// A ball's radius over its patch's. A quarter more keeps roots on the patch's edge well inside the ball.
constexpr double margin = 1.25;
// Of a patch's radius: covers the roundings of a derivative that is carried in 53 bits.
constexpr double rounding = 0x1p-36;

OrbitState place_at(const OrbitState& centre, const ComplexExp& offset, std::int64_t bits) {
  const BigComplex z = moved(centre.exact, centre.derivative * offset, bits);
  return {centre.index, z, to_floatexp(z), centre.derivative};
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
  return (to_floatexp(difference(point, viewport.centre)) * reciprocal(viewport.pixel)).plain();
}

BigComplex point_at(const Viewport& viewport, Complex place) {
  return moved(viewport.centre, viewport.pixel * ComplexExp(place), viewport.bits);
}

Ball::Ball(const ViewSearch& search, const Patch& patch, const BallStart& start)
    : formula_(search.formula),
      patch_(patch),
      pixel_(search.viewport.pixel),
      radius_(abs(pixel_) * (margin * abs(patch.half))),
      orbit_(formula_, point_at(search.viewport, patch.middle), search.viewport.bits, search.job,
             place_at(start.centre, pixel_ * ComplexExp(patch.middle), search.viewport.bits)),
      remainder_(start.remainder),
      in_main_component_(formula_.is_in_main_component(
          (to_floatexp(search.viewport.centre) + pixel_ * ComplexExp(patch.middle)).plain(), radius_.plain())) {
  measure();
}

void Ball::measure() {
  modulus_ = abs(orbit_.z());
  spread_ = abs(orbit_.derivative()) * radius_;
}

void Ball::step() {
  remainder_ = formula_.next_remainder(modulus_, spread_, remainder_);
  if (wider_.remainder.exponent() < 0) wider_.remainder = formula_.next_remainder(modulus_, spread_, wider_.remainder);
  orbit_.step();
  measure();
  look_for_cycle();
}

// The wider ball starts anew at doubling intervals (Brent), and is moved to each deeper dip: near zero a cycle's basin
// is widest for the size of z, so that 53 bits resolve it.
void Ball::look_for_cycle() {
  if (wider_.remainder < wider_.first_remainder) {
    const FloatExp gap = abs(orbit_.z() - wider_.z) + abs(orbit_.derivative() - wider_.derivative) * radius_;
    has_returned_ = gap + wider_.remainder < wider_.first_remainder;
  }
  const FloatExp extent = modulus_ + spread_;
  if (orbit_.index() >= 2 * wider_.index || extent * 2.0 < wider_.extent) {
    // A sixteenth leaves room to contract into, and the second term is far above the roundings of z.
    const FloatExp wider = remainder_ * 1.0625 + extent * 0x1p-30;
    wider_ = {orbit_.index(), orbit_.z(), orbit_.derivative(), extent, wider, wider};
  }
}

std::optional<RootEstimate> Ball::root_of(const ComplexExp& value, const ComplexExp& slope,
                                          const FloatExp& error) const {
  if (abs(slope) * radius_ + error < abs(value)) return {};
  // Where the linear part is the lesser, it tells nothing.
  if (!(error < abs(slope) * radius_)) return RootEstimate{patch_.middle, abs(patch_.half)};
  const ComplexExp per_pixel = reciprocal(slope * pixel_);
  const RootEstimate root{patch_.middle - (value * per_pixel).plain(),
                          (error * abs(per_pixel)).plain() + rounding * (abs(patch_.middle) + abs(patch_.half))};
  if (patch_.distance_to(root.place) > root.error) return {};
  return root;
}

double share_followed(const Ball& ball, const Viewport& viewport) {
  const auto growth = static_cast<double>(ball.orbit().derivative().exponent());
  return std::clamp(growth / std::max(1.0, -log2_abs(viewport.span)), 0.0, 1.0);
}

}  // namespace hadal::detail
