#include "engine/formula/pass_series.hpp"

#include "engine/accuracy/error_budget.hpp"

namespace hadal::detail {
namespace {

// Each term is taken to be at most this times x times the one before. The fourth is at most x^3 of the first.
constexpr double term_growth = 16;
// An orbit of the minibrot stays within 2 / |a|. The rest allows for a distorted one.
constexpr double radius_factor = 2.5;

double x_at(const BlaSeries& bla, const FloatExp& modulus) {
  return (modulus * modulus * bla.inverse_v_radius).plain();
}

// The reference's dv/dc in a pass from z.
ComplexExp derivative_of_v(const BlaSeries& bla, const ComplexExp& z, const ComplexExp& derivative) {
  return z * derivative * 2.0 + bla.b;
}

BigComplex times(const BigComplex& value, const BigFloat& factor) { return {value.re * factor, value.im * factor}; }

// The powers of exp(i pi / count), up to the one before 2 count.
std::vector<BigComplex> half_angles(std::size_t count, std::int64_t bits) {
  BigFloat angle(0.0, bits);
  mpfr_const_pi(angle.get(), MPFR_RNDN);
  angle = angle / BigFloat(static_cast<double>(count), bits);
  BigComplex root{angle, angle};
  mpfr_sin_cos(root.im.get(), root.re.get(), angle.get(), MPFR_RNDN);
  mpfr_free_cache2(MPFR_FREE_LOCAL_CACHE);  // It would outlive the thread.
  std::vector<BigComplex> powers{{{1.0, bits}, {0.0, bits}}};
  while (powers.size() < 2 * count) powers.push_back(product(powers.back(), root));
  return powers;
}

}  // namespace

std::optional<PassShape> Formula::pass_shape(const OrbitPoint& end, const BlaSeries& first, std::int64_t bits) const {
  using namespace error_budget;
  if (!is_mandelbrot() || !first.is_known()) return {};
  PassShape shape{end.index, first, std::max(abs(end.z), reciprocal(abs(first.a))) * radius_factor, {}};
  shape.bla.fit_radii_to_coefficients();
  const FloatExp u = shape.radius * shape.radius;
  const FloatExp x = u * shape.bla.inverse_v_radius;
  if (FloatExp(greatest_pass_x) < x) return {};

  // As much as the roundings of its iterations might add up to, with guard bits.
  shape.allowed_error = abs(first.a * first.b) * FloatExp(static_cast<double>(end.index), -bits - pass_guard_bits);
  // With 64 bits at least, the linear coefficient is right to the last bit of a double.
  const double wanted_bits = std::max(log2_abs(abs(first.a) * u * reciprocal(shape.allowed_error)), 64.0);
  shape.terms = 1 + static_cast<std::size_t>(std::ceil(wanted_bits / -log2_abs(x * term_growth)));
  shape.bits = static_cast<std::int64_t>(wanted_bits) + pass_guard_bits;
  return shape;
}

std::vector<BigComplex> sample_starts(const PassShape& shape) {
  std::vector<BigComplex> starts = half_angles(shape.terms, shape.bits);
  starts.erase(starts.begin() + static_cast<std::ptrdiff_t>(shape.terms), starts.end());
  for (BigComplex& start : starts) start = times(start, to_big(shape.radius, shape.bits));
  return starts;
}

// Cauchy's integral for each coefficient, by the trapezoid rule: a discrete Fourier transform.
std::optional<PassSeries> fit_pass_series(const PassShape& shape, std::span<const BigComplex> ends) {
  const std::size_t terms = shape.terms;
  const std::vector<BigComplex> angles = half_angles(terms, shape.bits);
  const BigFloat radius = to_big(shape.radius, shape.bits);
  BigFloat scale = BigFloat(1.0, shape.bits) / BigFloat(static_cast<double>(terms), shape.bits);
  PassSeries series{shape, {}};
  FloatExp last_term;
  for (std::size_t power = 0; power < terms; ++power) {
    BigComplex total = with_bits(ends[0], shape.bits);
    for (std::size_t j = 1; j < terms; ++j) {
      total = sum(total, product(with_bits(ends[j], shape.bits), angles[2 * (j * (terms - power) % terms)]));
    }
    last_term = abs(to_floatexp(total)) * (1 / static_cast<double>(terms));
    series.coefficients.push_back(times(total, scale));
    scale = scale / (radius * radius);
  }
  const FloatExp next_term = last_term * shape.radius * shape.radius * shape.bla.inverse_v_radius * term_growth;
  if (shape.allowed_error * 2.0 < next_term) return {};
  // The first pass's own is a product of many rounded factors, and its error would add up over the passes.
  series.shape.bla.a = to_floatexp(series.coefficients[1]);
  return series;
}

bool may_skip(const PassShape& shape, const ComplexExp& z, const ComplexExp& derivative) {
  const BlaSeries& bla = shape.bla;
  if (shape.radius < abs(z) || derivative.is_zero()) return false;
  // The allowed error is for a derivative that is not much less than that of the first pass.
  if (abs(derivative_of_v(bla, z, derivative)) < abs(bla.b) * 0x1p-8) return false;
  // The y of a point whose delta is as large as z.
  const FloatExp inverse_c_radius = std::max(bla.inverse_c_radius, abs(bla.b) * bla.inverse_v_radius);
  const double y = (abs(z) * inverse_c_radius * reciprocal(abs(derivative))).plain();
  return std::max(x_at(bla, abs(z)), y) * y <= error_budget::greatest_pass_xy;
}

// Puts u + v in place of v in the first pass's series, and takes away what u alone gives.
BlaSeries pass_from(const PassShape& shape, const ComplexExp& z) {
  const BlaSeries& first = shape.bla;
  const ComplexExp u = z * z;
  const ComplexExp slope = ComplexExp({1, 0}) + u * (first.a2 * 2.0 + u * (first.a3 * 3.0 + u * first.a4 * 4.0));
  const ComplexExp inverse = reciprocal(slope);
  BlaSeries series = first;
  series.a = first.a * slope;
  series.a2 = (first.a2 + u * (first.a3 * 3.0 + u * first.a4 * 6.0)) * inverse;
  series.a3 = (first.a3 + u * first.a4 * 4.0) * inverse;
  series.a4 = first.a4 * inverse;
  series.cross = first.cross * inverse;
  series.b = first.b + series.cross * u;
  return series;
}

OrbitState after_pass(const PassSeries& series, const OrbitState& start) {
  const BigComplex z = with_bits(start.exact, series.shape.bits);
  const BigComplex u = product(z, z);
  BigComplex end = series.coefficients.back();
  for (std::size_t power = series.coefficients.size() - 1; power-- > 0;) {
    end = sum(product(end, u), series.coefficients[power]);
  }
  const ComplexExp rounded = to_floatexp(end);
  const BlaSeries pass = pass_from(series.shape, start.z);
  return {start.index + series.shape.period, std::move(end), rounded,
          pass.a * derivative_of_v(pass, start.z, start.derivative)};
}

}  // namespace hadal::detail
