#include "engine/verify/attractor.hpp"

namespace hadal::detail {
namespace {

const ComplexExp one({1, 0});
const LinearMap identity{one, {}};

ComplexExp difference(const BigComplex& a, const BigComplex& b, BigComplex& scratch) {
  mpfr_sub(scratch.re.get(), a.re.get(), b.re.get(), MPFR_RNDN);
  mpfr_sub(scratch.im.get(), a.im.get(), b.im.get(), MPFR_RNDN);
  return to_floatexp(scratch);
}

struct Disc {
  BigComplex centre;
  FloatExp radius;
  std::size_t phase;
};

bool maps_into_itself(PlainOrbit& orbit, const Disc& disc, std::int64_t steps, const Job& job) {
  // A bounded orbit of the Mandelbrot set stays within the radius of no return, and so within any escape circle.
  const bool may_touch = orbit.escape().norm == EscapeNorm::manhattan || !orbit.is_mandelbrot();
  orbit.restart({disc.centre, disc.radius}, disc.phase);
  for (std::int64_t n = 0; n < steps; ++n) {
    job.throw_if_stopped();
    orbit.step();
    if (FloatExp(PlainOrbit::radius_of_no_return) < orbit.error()) return false;
    if (may_touch && FloatExp() < orbit.excess() + orbit.error() * norm_slope(orbit.escape())) return false;
  }
  BigComplex scratch = disc.centre;
  return abs(difference(orbit.exact(), disc.centre, scratch)) + orbit.error() < disc.radius;
}

// The one point of the disc that these steps bring back to itself, by Newton's method. It only serves an
// estimate, so 16 bits of the radius are enough, and 16 passes are several times what that takes.
BigComplex fixed_point(PlainOrbit& orbit, const Disc& disc, std::int64_t steps, const Job& job) {
  BigComplex point = disc.centre;
  BigComplex scratch = point;
  for (int pass = 0; pass < 16; ++pass) {
    orbit.restart({point, {}}, disc.phase);
    LinearMap slope = identity;
    for (std::int64_t n = 0; n < steps; ++n) {
      job.throw_if_stopped();
      orbit.step();
      slope = orbit.carried(slope);
    }
    const ComplexExp move = inverse(identity - slope)(difference(orbit.exact(), point, scratch));
    point = {point.re + to_big(real(move), 53), point.im + to_big(imag(move), 53)};
    if (abs(move) < disc.radius * 0x1p-16) break;
  }
  return point;
}

// A quarter of the interior distance estimate, which by Koebe's theorem is no more than the true distance.
// The orbit is on a cycle of z^2 + c.
FloatExp depth_in_mandelbrot_set(PlainOrbit& orbit, std::int64_t period, const Job& job) {
  // Derivatives of z by the starting z and by c.
  ComplexExp dz = one;
  ComplexExp dc;
  ComplexExp dzdz;
  ComplexExp dzdc;
  for (std::int64_t n = 0; n < period; ++n) {
    job.throw_if_stopped();
    const ComplexExp z = orbit.z();
    dzdc = (z * dzdc + dz * dc) * 2.0;
    dzdz = (z * dzdz + dz * dz) * 2.0;
    dc = z * dc * 2.0 + one;
    dz = z * dz * 2.0;
    orbit.step();
  }
  const FloatExp slope = abs(dzdc + dzdz * dc * reciprocal(one - dz));
  return (FloatExp(1) - abs(dz) * abs(dz)) * reciprocal(slope) * 0.25;
}

// The disc holds one point of the cycle, so the first return to it gives the period, which may divide `steps`.
Attractor measure_cycle(PlainOrbit& orbit, const Disc& disc, std::int64_t steps, const Job& job) {
  const RoundedPoint start{fixed_point(orbit, disc, steps, job), {}};
  orbit.restart(start, disc.phase);
  BigComplex scratch = disc.centre;
  std::int64_t period = 0;
  do {
    job.throw_if_stopped();
    orbit.step();
    ++period;
  } while (period < steps &&
           (orbit.phase() != disc.phase || disc.radius < abs(difference(orbit.exact(), disc.centre, scratch))));
  if (!orbit.is_mandelbrot()) return {period, {}};
  orbit.restart(start, disc.phase);
  return {period, depth_in_mandelbrot_set(orbit, period, job)};
}

}  // namespace

AttractorSearch::AttractorSearch(const PlainOrbit& orbit)
    : saved_{orbit.exact(), orbit.error()}, saved_phase_(orbit.phase()), scratch_(orbit.exact()) {}

std::optional<Attractor> AttractorSearch::after_step(const PlainOrbit& orbit, bool last, const Job& job) {
  ++segment_.steps;
  const FloatExp gain = orbit.gain();
  segment_.gain = segment_.gain * gain;
  segment_.error = segment_.error * gain + orbit.step_error();
  if (orbit.phase() == saved_phase_) {
    segment_.gap = abs(difference(orbit.exact(), saved_.value, scratch_));
    if (!nearest_ || segment_.gap < nearest_->gap) nearest_ = segment_;
  }
  if (segment_.steps < window_ && !last) return {};

  const std::optional<Attractor> found = nearest_ ? prove(orbit, *nearest_, job) : std::nullopt;
  saved_ = {orbit.exact(), orbit.error()};
  saved_phase_ = orbit.phase();
  window_ *= 2;
  segment_ = {};
  nearest_.reset();
  return found;
}

std::optional<Attractor> AttractorSearch::prove(PlainOrbit orbit, const Segment& segment, const Job& job) const {
  if (!(segment.gain < FloatExp(1))) return {};
  // Twice what the steps would need if they were linear, and far enough above the roundings to tell the period by.
  const FloatExp floor = (segment.error + FloatExp(1, -saved_.value.re.bits())) * 0x1p24;
  const FloatExp radius = (segment.gap + floor) * reciprocal(FloatExp(1) - segment.gain) * 2.0 + saved_.error;
  const Disc disc{saved_.value, radius, saved_phase_};
  if (!maps_into_itself(orbit, disc, segment.steps, job)) return {};
  return measure_cycle(orbit, disc, segment.steps, job);
}

}  // namespace hadal::detail
