#include "engine/iteration/single_points.hpp"

#include <numbers>

#include "engine/formula/big_stepper.hpp"
#include "engine/job/parallel.hpp"

namespace hadal::detail {
namespace {

// Where one point's orbit is.
struct SinglePoint {
  OrbitPoint at;
  LinearMap jacobian;  // By pixels.
  bool escaped = false;
};

void write_point(TileScratch& scratch, const SinglePoint& point, std::size_t id) {
  const ComplexExp& z = point.at.z;
  const auto count = static_cast<double>(point.at.index);
  scratch.work.undecided += point.escaped ? 0 : 1;
  scratch.progress.retire(1);

  Field& field = scratch.field;
  field.smooth[id] = point.escaped ? scratch.plan.iteration.formula.smooth_count(count, log2_abs(z)) : HUGE_VAL;
  point.escaped ? field.set_escape(id, count, z.mantissa()) : field.set_no_escape(id);
  if (field.distance_x.empty()) return;
  const ComplexExp gradient = transposed(point.jacobian)(z);
  Complex distance{0, 0};
  if (point.escaped && !gradient.is_zero()) {
    distance = (z * conj(z) * reciprocal(conj(gradient)) * (log2_abs(z) * std::numbers::ln2)).plain();
  }
  distance = scratch.plan.viewport.unstretched_distance(distance);
  field.distance_x[id] = static_cast<float>(distance.re);
  field.distance_y[id] = static_cast<float>(scratch.plan.viewport.flip ? -distance.im : distance.im);
}

// The rounded z decides, unless it is within 32 last digits of the edge.
bool has_escaped(const Escape& escape, const BigStepper& z, Complex rounded, const FloatExp& bias) {
  const double gap = clearance(escape, rounded) - bias.plain();
  if (std::abs(gap) > escape.radius * 0x1p-48) return gap < 0;
  return escape_margin(escape, z.exact()).clearance < bias;
}

SinglePoint iterate_point(TileScratch& scratch, Complex offset) {
  const Viewport& viewport = scratch.plan.viewport;
  const IterationSettings& iteration = scratch.plan.iteration;
  const Formula& formula = iteration.formula;
  // In a Julia set, a pass near zero may raise the pixels' differences to a step's degree.
  const std::int64_t bits = viewport.bits * (formula.is_julia() ? formula.greatest_degree() : 1);
  const BigComplex pixel = moved(viewport.centre, viewport.pixel * ComplexExp(offset), bits);
  BigStepper orbit(formula, formula.addend(pixel, bits),
                   formula.is_julia() ? pixel : BigComplex{{0.0, bits}, {0.0, bits}}, 0);
  SinglePoint point{{0, orbit.rounded()}, {formula.is_julia() ? viewport.pixel : ComplexExp()}};
  while (!point.escaped && point.at.index < scratch.plan.limit) {
    scratch.job.throw_if_stopped();
    orbit.step(bits);
    point.jacobian = formula.next_jacobian(point.at, orbit.creases(), point.jacobian, viewport.pixel);
    point.at = {point.at.index + 1, orbit.rounded()};
    const auto count = static_cast<double>(point.at.index);
    const FloatExp bias = iteration.escape_bias(size_of(point.jacobian.larger_part()), count);
    point.escaped = has_escaped(iteration.escape, orbit, point.at.z.plain(), bias);
    scratch.progress.advance(1, count);
  }
  scratch.work.iterations += static_cast<double>(point.at.index);
  return point;
}

// One that has overflowed is taken to be so large that the distance is zero.
LinearMap jacobian_in(Batch& batch, std::size_t i) {
  if (!batch.derivative) return {};
  const Complex by_u{batch[Column::derivative_re][i], batch[Column::derivative_im][i]};
  const Complex i_by_v =
      batch.second_tangent ? Complex{-batch[Column::second_im][i], batch[Column::second_re][i]} : by_u * -1;
  if (!std::isfinite(norm(by_u) + norm(i_by_v))) return {ComplexExp({1, 0}, 1 << 20)};
  return {ComplexExp((by_u - i_by_v) * 0.5), ComplexExp((by_u + i_by_v) * 0.5)};
}

}  // namespace

void iterate_in_mpfr(TileScratch& scratch, Batch& batch) {
  for (std::size_t i = 0; i < batch.size; ++i) {
    throw_if_abandoned();
    write_point(scratch, iterate_point(scratch, batch.offset(i)), batch.id(i));
  }
  batch.size = 0;
}

void finish_in_floatexp(TileScratch& scratch, Batch& batch) {
  const DirectMap& map = scratch.plan.direct;
  const IterationSettings& iteration = scratch.plan.iteration;
  for (std::size_t i = 0; i < batch.size; ++i) {
    const ComplexExp c(map.k0 + batch.offset(i) * map.b);
    SinglePoint point{{static_cast<std::int64_t>(batch[Column::count][i]), batch.value(i)}, jacobian_in(batch, i)};
    while (!point.escaped && point.at.index < scratch.plan.limit) {
      scratch.job.throw_if_stopped();
      if (batch.derivative)
        point.jacobian = iteration.formula.next_jacobian(point.at, {}, point.jacobian, ComplexExp(map.b));
      point.at = {point.at.index + 1, iteration.formula.step(point.at.index, point.at.z, c)};
      point.escaped = clearance(iteration.escape, point.at.z.plain()) < 0;
      ++scratch.work.iterations;
    }
    write_point(scratch, point, batch.id(i));
  }
  batch.size = 0;
  scratch.release(batch);
}

}  // namespace hadal::detail
