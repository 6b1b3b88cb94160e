#include "engine/verify/attractor.hpp"

namespace hadal::detail {
namespace {

const ComplexExp one({1, 0});

ComplexExp difference(const BigComplex& a, const BigComplex& b, BigComplex& scratch) {
  mpfr_sub(scratch.re.get(), a.re.get(), b.re.get(), MPFR_RNDN);
  mpfr_sub(scratch.im.get(), a.im.get(), b.im.get(), MPFR_RNDN);
  return to_floatexp(scratch);
}

struct Disc {
  BigComplex centre;
  FloatExp radius;
};

bool maps_into_itself(PlainOrbit& orbit, const Disc& disc, std::int64_t steps, const Job& job) {
  // In the Euclidean norm a bounded orbit stays within the radius of no return, and so within any escape radius.
  const bool may_touch = orbit.escape().norm == EscapeNorm::manhattan;
  orbit.restart(disc.centre);
  FloatExp reach = disc.radius;
  for (std::int64_t n = 0; n < steps; ++n) {
    job.throw_if_stopped();
    reach = orbit.image_radius(reach) + orbit.step_error();
    orbit.step();
    if (FloatExp(PlainOrbit::radius_of_no_return) < reach) return false;
    if (may_touch && FloatExp() < orbit.excess() + reach * norm_slope(orbit.escape())) return false;
  }
  BigComplex scratch = disc.centre;
  return abs(difference(orbit.exact(), disc.centre, scratch)) + reach < disc.radius;
}

// The one point of the disc that these steps bring back to itself, by Newton's method. It only serves an
// estimate, so 16 bits of the radius are enough, and 16 passes are several times what that takes.
BigComplex fixed_point(PlainOrbit& orbit, const Disc& disc, std::int64_t steps, const Job& job) {
  BigComplex point = disc.centre;
  BigComplex scratch = point;
  for (int pass = 0; pass < 16; ++pass) {
    orbit.restart(point);
    ComplexExp slope = one;
    for (std::int64_t n = 0; n < steps; ++n) {
      job.throw_if_stopped();
      slope = slope * orbit.slope();
      orbit.step();
    }
    const ComplexExp move = difference(orbit.exact(), point, scratch) * reciprocal(one - slope);
    point = {point.re + to_big(real(move), 53), point.im + to_big(imag(move), 53)};
    if (abs(move) < disc.radius * 0x1p-16) break;
  }
  return point;
}

// The disc holds one point of the cycle, so the first return to it gives the period, which may divide `steps`.
Attractor measure_cycle(PlainOrbit& orbit, const Disc& disc, std::int64_t steps, const Job& job) {
  orbit.restart(fixed_point(orbit, disc, steps, job));
  BigComplex scratch = disc.centre;
  // Derivatives of z by the starting z and by c.
  ComplexExp dz = one;
  ComplexExp dc;
  ComplexExp dzdz;
  ComplexExp dzdc;
  std::int64_t period = 0;
  do {
    job.throw_if_stopped();
    dzdc = orbit.slope() * dzdc + dz * dc * PlainOrbit::second_derivative;
    dzdz = orbit.slope() * dzdz + dz * dz * PlainOrbit::second_derivative;
    dc = orbit.slope() * dc + one;
    dz = orbit.slope() * dz;
    orbit.step();
    ++period;
  } while (period < steps && disc.radius < abs(difference(orbit.exact(), disc.centre, scratch)));

  // The interior distance estimate. By Koebe's theorem the true distance is at least a quarter of it.
  const FloatExp slope = abs(dzdc + dzdz * dc * reciprocal(one - dz));
  return {period, (FloatExp(1) - abs(dz) * abs(dz)) * reciprocal(slope) * 0.25};
}

}  // namespace

AttractorSearch::AttractorSearch(const PlainOrbit& orbit) : saved_(orbit.exact()), scratch_(saved_) {
  segment_.gain = orbit.gain();
}

std::optional<Attractor> AttractorSearch::after_step(const PlainOrbit& orbit, bool last, const Job& job) {
  ++segment_.steps;
  segment_.error = segment_.error + orbit.step_error();
  segment_.gap = abs(difference(orbit.exact(), saved_, scratch_));
  if (segment_.steps == 1 || segment_.gap < nearest_.gap) nearest_ = segment_;

  std::optional<Attractor> found;
  if (segment_.steps == window_ || last) {
    found = prove(orbit, job);
    saved_ = orbit.exact();
    saved_error_ = orbit.error();
    window_ *= 2;
    segment_ = {};
  }
  segment_.gain = segment_.gain * orbit.gain();
  segment_.error = segment_.error * orbit.gain();
  return found;
}

std::optional<Attractor> AttractorSearch::prove(PlainOrbit orbit, const Job& job) const {
  if (!(nearest_.gain < FloatExp(1))) return {};
  // Twice what the steps would need if they were linear, and far enough above the roundings to tell the period by.
  const FloatExp floor = (nearest_.error + FloatExp(1, -saved_.re.bits())) * 0x1p24;
  const Disc disc{saved_, (nearest_.gap + floor) * reciprocal(FloatExp(1) - nearest_.gain) * 2.0 + saved_error_};
  if (!maps_into_itself(orbit, disc, nearest_.steps, job)) return {};
  return measure_cycle(orbit, disc, nearest_.steps, job);
}

}  // namespace hadal::detail
