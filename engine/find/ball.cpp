#include "engine/find/ball.hpp"

#include <cmath>
#include <complex>

namespace hadal::detail {
namespace {

constexpr double margin = 1.25;
// Of a patch's radius: covers the roundings of a derivative that is carried in 53 bits.
constexpr double rounding = 0x1p-36;

OrbitState place_at(const OrbitState& centre, const ComplexExp& offset, std::int64_t bits) {
  const BigComplex z = moved(centre.exact, centre.derivative * offset, bits);
  return {centre.index, z, to_floatexp(z), centre.derivative};
}

// Whether a disc is in the main cardioid, by Koebe's bound, or in the disc of period 2. Near their edges an orbit takes
// millions of iterations to settle.
bool is_plainly_inside(Complex centre, double radius) {
  const std::complex c(centre.re, centre.im);
  const std::complex root = std::sqrt(1.0 - 4.0 * c);
  const double depth = std::max((1 - std::norm(1.0 - root)) * std::abs(root) / 8, 0.25 - std::abs(c + 1.0));
  return depth > radius + 0x1p-48;
}

}  // namespace

double Patch::distance_to(Complex point) const {
  const Complex beyond{std::abs(point.re - middle.re) - half.re, std::abs(point.im - middle.im) - half.im};
  return beyond.re > 0 && beyond.im > 0 ? std::hypot(beyond.re, beyond.im) : std::max(beyond.re, beyond.im);
}

std::vector<Patch> Patch::parts() const {
  // A side is cut unless it is much the shorter one.
  const Complex shift{half.re > half.im / 1.5 ? half.re / 2 : 0, half.im > half.re / 1.5 ? half.im / 2 : 0};
  std::vector<Patch> result{{middle + shift, half - shift}, {middle - shift, half - shift}};
  if (shift.re > 0 && shift.im > 0) {
    result.push_back({middle + conj(shift), half - shift});
    result.push_back({middle - conj(shift), half - shift});
  }
  return result;
}

double edge_width(const Viewport& viewport) { return 0x1p-30 * viewport.reach(); }

Complex place_in(const Viewport& viewport, const BigComplex& point) {
  return (to_floatexp(difference(point, viewport.centre)) * reciprocal(viewport.pixel)).plain();
}

BigComplex point_at(const Viewport& viewport, Complex place) {
  return moved(viewport.centre, viewport.pixel * ComplexExp(place), viewport.bits);
}

Ball::Ball(const Viewport& viewport, const Patch& patch, const Job& job, const BallStart& start)
    : patch_(patch),
      pixel_(viewport.pixel),
      radius_(abs(pixel_) * (margin * abs(patch.half))),
      orbit_({}, point_at(viewport, patch.middle), viewport.bits, job,
             place_at(start.centre, pixel_ * ComplexExp(patch.middle), viewport.bits)),
      remainder_(start.remainder),
      plainly_inside_(is_plainly_inside((to_floatexp(viewport.centre) + pixel_ * ComplexExp(patch.middle)).plain(),
                                        radius_.plain())) {
  measure();
}

void Ball::measure() {
  modulus_ = abs(orbit_.z());
  spread_ = abs(orbit_.derivative()) * radius_;
}

// With d = derivative * g + r, the next remainder is 2 z r + d^2.
FloatExp Ball::next_remainder(const FloatExp& remainder) const {
  const FloatExp reach = spread_ + remainder;
  return modulus_ * remainder * 2.0 + reach * reach;
}

void Ball::step() {
  remainder_ = next_remainder(remainder_);
  if (snare_.remainder.exponent() < 0) snare_.remainder = next_remainder(snare_.remainder);
  orbit_.step();
  measure();
  watch_snare();
}

// The snare is laid anew at doubling intervals, and then moved to each deeper dip: near zero a cycle's basin is widest
// for the size of z, so that 53 bits resolve it.
void Ball::watch_snare() {
  if (snare_.remainder < snare_.first_remainder) {
    const FloatExp gap = abs(orbit_.z() - snare_.z) + abs(orbit_.derivative() - snare_.derivative) * radius_;
    trapped_ = gap + snare_.remainder < snare_.first_remainder;
  }
  const FloatExp extent = modulus_ + spread_;
  if (orbit_.index() >= 2 * snare_.index || extent * 2.0 < snare_.extent) {
    const FloatExp wider = remainder_ * 1.0625 + extent * 0x1p-30;
    snare_ = {orbit_.index(), orbit_.z(), orbit_.derivative(), extent, wider, wider};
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
  if (patch_.distance_to(root.place) > root.doubt) return {};
  return root;
}

double share_followed(const Ball& ball, const Viewport& viewport) {
  const auto growth = static_cast<double>(ball.orbit().derivative().exponent());
  return std::clamp(growth / std::max(1.0, -log2_abs(viewport.span)), 0.0, 1.0);
}

}  // namespace hadal::detail
