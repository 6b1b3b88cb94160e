#include "engine/iteration/plain_mpfr.hpp"

#include <numbers>

#include "engine/job/parallel.hpp"
#include "precision/big_squarer.hpp"

namespace hadal::detail {
namespace {

// The rounded z decides, unless it is within 32 last digits of the edge.
bool has_escaped(const Escape& escape, const BigSquarer& z, Complex rounded, const FloatExp& bias) {
  const double gap = clearance(escape, rounded) - bias.plain();
  if (std::abs(gap) > escape.radius * 0x1p-48) return gap < 0;
  return escape_margin(escape, z.exact()).clearance < bias;
}

void iterate_point(TileScratch& scratch, Complex offset, std::size_t id) {
  const Viewport& viewport = scratch.plan.viewport;
  const IterationSettings& iteration = scratch.plan.iteration;
  const BigComplex c = moved(viewport.centre, viewport.pixel * ComplexExp(offset), viewport.bits);
  BigSquarer orbit = iteration.formula.mpfr_orbit(c, viewport.bits);
  ComplexExp z;
  ComplexExp derivative;
  double count = 0;
  bool escaped = false;
  while (!escaped && count < scratch.limit) {
    scratch.job.throw_if_stopped();
    derivative = iteration.formula.next_derivative(z, derivative, viewport.pixel);
    orbit.step(viewport.bits);
    z = orbit.rounded();
    escaped = has_escaped(iteration.escape, orbit, z.plain(), iteration.escape_bias(size_of(derivative), ++count));
    scratch.progress.advance(1, count);
  }
  scratch.work.iterations += count;
  scratch.work.undecided += escaped ? 0 : 1;
  scratch.progress.retire(1);

  Field& field = scratch.field;
  field.smooth[id] = escaped ? iteration.formula.smooth_count(count, log2_abs(z)) : HUGE_VAL;
  escaped ? field.set_escape(id, count, z.plain()) : field.set_no_escape(id);
  if (field.distance_x.empty()) return;
  Complex distance = (z * reciprocal(derivative) * (log2_abs(z) * std::numbers::ln2)).plain();
  if (!escaped || !(size_of(distance) < 1e38)) distance = {0, 0};  // Out of a float's range.
  field.distance_x[id] = static_cast<float>(distance.re);
  field.distance_y[id] = static_cast<float>(viewport.flip ? -distance.im : distance.im);
}

}  // namespace

void iterate_in_mpfr(TileScratch& scratch, Batch& batch) {
  for (std::size_t i = 0; i < batch.size; ++i) {
    throw_if_abandoned();
    iterate_point(scratch, batch.offset(i), batch.id(i));
  }
  batch.size = 0;
}

}  // namespace hadal::detail
