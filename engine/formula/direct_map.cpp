#include "engine/formula/direct_map.hpp"

#include "engine/accuracy/error_budget.hpp"
#include "engine/formula/bla.hpp"

namespace hadal::detail {
namespace {

constexpr double rounding = 0x1p-52;  // Of a double of size 2 to 4.
// While an orbit is bounded |w| and |k| are at most 2, so |s| is at most 6. The rest is for the higher terms.
constexpr double greatest_s = 8;

double rounding_of_step(const Formula& formula) {
  return std::ldexp(rounding, formula.is_quadratic() ? 0 : error_budget::stepwise_rounding_bits);
}

// What the monitor would sum along the orbit of zero, for a derivative of 1 just after zero. It is large where that
// orbit passes slowly between two nearly parabolic points. The sum ends at a dip, where points still follow the
// reference, at an escape, or once later terms can no longer change its order of magnitude.
double cost_after_dip(const DirectMap& map) {
  constexpr int most_steps = 1 << 16;  // A fraction of a millisecond.
  const DirectMap::AtOffset centre(map, {0, 0});
  Complex w = centre.step({0, 0});
  double slope = 1;
  double cost = 0;
  for (int n = 0; n < most_steps && size_of(w) > 0x1p-6 && size_of(w) < 4 && slope < 0x1p20 && slope > 0x1p-30; ++n) {
    slope *= 2 * abs(w);
    cost += 1 / (error_budget::monitor_interval * slope);
    w = centre.step(w);
  }
  return cost;
}

// A point leaves a transformation as a delta from zero, and the BLA steps that follow allow for |delta| / |dz/dc| up to
// max_pixel_distance. On the way out that ratio is about the distance to the minibrot and its own filaments, so these
// must be near the view.
bool minibrot_is_near(const DirectMap& map, bool is_quadratic, std::int64_t orbit_length, const ViewScale& view) {
  const DirectMap::AtOffset centre(map, {0, 0});
  const Step& step = map.steps.front();
  Complex w{0, 0};
  Complex derivative{0, 0};
  for (std::int64_t n = 0; n <= orbit_length; n += static_cast<std::int64_t>(map.period)) {
    if (is_quadratic) {
      derivative = centre.slope(w) * derivative + map.b;
      w = centre.step(w);
    } else {
      derivative.re = step.degree * raised(abs(w), step.degree - 1) * derivative.re + map.b_gain();  // Its size alone.
      w = after_words(step, w);
      w = map.turn[0] * w.re + map.turn[1] * w.im + map.k0;
    }
    if (abs(w) < abs(derivative) * view.max_pixel_distance * 2) return true;
    if (abs(w) > 4) return false;
  }
  return false;
}

}  // namespace

void DirectMap::add_monitor(double share, const ViewScale& view, const Formula& formula) {
  monitored = true;
  budget = share * view.tolerance / (error_budget::monitor_interval * step_error);
  // A point that enters at size e has a derivative of about e^2 / max_pixel_distance after a dip. Only speed depends on
  // this guess, since points that enter too soon are redone. The floor allows for the other dips on a point's way, and
  // the ceiling keeps a parabolic centre from shutting all points out.
  const double expected_cost = std::clamp(formula.is_quadratic() ? cost_after_dip(*this) : 0, 64.0, 0x1p22);
  const double after_dip = expected_cost * view.max_pixel_distance / budget;
  // Beyond the third power, so deep a dip is rare.
  entry_size = formula.greatest_degree() == 2 ? std::sqrt(after_dip) : std::cbrt(after_dip);
}

DirectMap Formula::direct_map(Complex centre, Complex pixel, const Escape& escape) const {
  DirectMap map;
  map.steps = steps();
  map.k0 = addend(centre);
  map.b = is_julia_ ? Complex{0, 0} : pixel;
  map.has_double_double = is_mandelbrot();
  // Beyond 256 few steps are left, and floats could overflow; those steps are taken one at a time, in doubles.
  map.exit_radius = std::min(inner_radius(escape), 256.0);
  map.step_error = map.quadratic_error = rounding_of_step(*this);
  return map;
}

std::optional<DirectMap> Formula::transformation(const BlaStep& step, const OrbitPoint& end, std::int64_t orbit_length,
                                                 const ViewScale& view) const {
  using namespace error_budget;
  if (is_julia_ || end.index < 2 || phase_at(end.index) != phase_at(0) || step.a.is_zero()) return {};
  // One period takes z to Z + a (z^N + b dc). With w = t z and t^(N - 1) = a, that is w^N + t Z + t a b dc.
  const int degree = degree_at(0);
  const ComplexExp scale = is_quadratic_ ? step.a : to_complex(root_of(abs(step.a), degree - 1));
  const ComplexExp v_to_s = scale * step.a;
  LinearMap b = v_to_s * LinearMap{ComplexExp(step.b, step.b_exponent), ComplexExp(step.b_conjugate, step.b_exponent)};
  if (step.conjugates) b = conj(b);
  const ComplexExp k0 = scale * end.z;
  // Of no use if the minibrot is smaller than a pixel, or k is far out in the whole view.
  if (b.larger_part().exponent() >= 0 || k0.exponent() > 32) return {};

  DirectMap map;
  map.steps = {&step_at(0), 1};
  map.period = static_cast<double>(end.index);
  map.scale = scale;
  map.k0 = k0.plain();
  map.b = b.p.plain();
  map.b_conjugate = b.q.plain();
  map.b2 = (v_to_s * ComplexExp(step.b2, step.b_exponent)).plain();
  if (!is_quadratic_) {
    for (Complex& column : map.turn) {
      column = column * step.a.mantissa() * (1 / abs(step.a.mantissa()));
      if (step.conjugates) column = conj(column);
    }
  }
  const ComplexExp s_to_v = reciprocal(v_to_s) * ComplexExp({1, 0}, -step.v_exponent);
  const double x = greatest_s * abs(s_to_v).plain();
  const double y = step.greatest_y;
  // Nor if the view misses the minibrot, or the series does not converge quickly over all of it.
  if (abs(map.k0) - map.b_gain() * view.reach > 4 || x + y > 0x1p-4) return {};

  // No orbit comes back from beyond this |w|, with a margin. Nothing is known of one that crosses a fold within it.
  const double bounded_radius = 1 + 3.0 / (degree - 1);
  if (folds() && (abs(scale) * step.radius).plain() < bounded_radius) return {};

  // `a` is a product of as many rounded factors as the period has.
  const double scale_rounding = rounding_of_step(*this) * (2 + std::sqrt(map.period));
  map.step_error = map.quadratic_error = scale_rounding + greatest_s * (x + 2 * y);
  const auto needs_monitor = [&] {
    return map.step_error * transformation_steps_at_bound > transformation_share * view.tolerance * map.b_gain();
  };
  // The higher terms double the work, so they must win four bits at least.
  map.higher_order =
      is_quadratic_ && (step.linear_radius.is_zero() || (needs_monitor() && map.step_error > 16 * scale_rounding));
  if (map.higher_order) {
    const Complex unit = s_to_v.plain();
    map.cross = step.cross;
    map.a2 = step.a2 * unit;
    map.a3 = step.a3 * unit * unit;
    map.a4 = step.a4 * unit * unit * unit;
    map.step_error = scale_rounding + greatest_s * (v_remainder * x * x * x * x + c_remainder * (x + y) * y);
  }
  if (needs_monitor()) map.add_monitor(transformation_share, view, *this);

  // One step beyond this still has a square in range.
  const double exit_radius = std::min((abs(scale) * (map.higher_order ? step.radius : step.linear_radius)).plain(),
                                      power_of_two(400 / degree));
  // Points enter a monitored map only after a rebase, which itself shows that a nucleus is near. Beyond a size of 1/4,
  // too few would enter.
  const bool serves = map.monitored ? map.entry_size < 0.25 : minibrot_is_near(map, is_quadratic_, orbit_length, view);
  // It must hold until the point has left the minibrot for good.
  if (exit_radius > bounded_radius && serves) map.exit_radius = exit_radius;
  return map;
}

}  // namespace hadal::detail
