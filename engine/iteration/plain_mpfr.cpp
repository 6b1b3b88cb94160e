#include "engine/iteration/plain_mpfr.hpp"

#include <limits>
#include <numbers>

#include "engine/reference/clearance.hpp"
#include "precision/big_squarer.hpp"

namespace hadal::detail {
namespace {

bool has_escaped(const Escape& escape, const BigSquarer& z, Complex rounded) {
  const double room = clearance(escape, rounded);
  if (std::abs(room) > escape.radius * 0x1p-48) return room < 0;
  return escape_margin(escape, z.exact()).clearance.mantissa() < 0;
}

}  // namespace

Work iterate_in_mpfr(const Viewport& viewport, const Course& course, Complex offset, std::size_t id,
                     const Results& results, const Job& job, BatchProgress& progress) {
  const WideComplex from_centre = viewport.pixel * WideComplex(offset);
  BigSquarer squarer(moved(viewport.centre, from_centre, viewport.bits),
                     {BigFloat(0.0, viewport.bits), BigFloat(0.0, viewport.bits)});
  WideComplex z;
  WideComplex derivative;
  Work work;
  bool escaped = false;
  while (!escaped && work.iterations < course.limit) {
    job.throw_if_stopped();
    derivative = z * derivative * 2.0 + viewport.pixel;
    squarer.step(viewport.bits);
    z = squarer.rounded();
    escaped = has_escaped(course.escape, squarer, z.plain());
    ++work.iterations;
    progress.advance(1, work.iterations);
  }

  progress.retire(1);
  work.undecided = escaped ? 0 : 1;
  results.smooth[id] =
      escaped ? work.iterations + (1 - std::log2(log2_abs(z))) : std::numeric_limits<double>::infinity();
  if (escaped) {
    results.write_escape(id, work.iterations, z.plain());
  } else {
    results.write_no_escape(id);
  }
  if (results.distance_x != nullptr) {
    Complex distance = (z * reciprocal(derivative) * (log2_abs(z) * std::numbers::ln2)).plain();
    if (!escaped || !(size_of(distance) < 1e38)) distance = {0, 0};
    results.distance_x[id] = static_cast<float>(distance.re);
    results.distance_y[id] = static_cast<float>(viewport.flip ? -distance.im : distance.im);
  }
  return work;
}

}  // namespace hadal::detail
