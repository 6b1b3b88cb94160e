#include "tests/iteration/nucleus.hpp"

#include <cmath>
#include <numbers>

namespace hadal::detail::test {
namespace {

constexpr double bits_per_digit = std::numbers::ln10 / std::numbers::ln2;

BigComplex times(const BigComplex& a, const BigComplex& b) {
  return {a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re};
}

struct Point {
  BigComplex z;
  BigComplex derivative;
  BigComplex product{{1.0, 128}, {0.0, 128}};  // Of 2z, from z(1).
  std::int64_t count = 0;

  explicit Point(std::int64_t bits) : z{{0.0, bits}, {0.0, bits}}, derivative(z) {}

  void step(const BigComplex& c) {
    if (count++ > 0) product = times(product, {{z.re + z.re, 128}, {z.im + z.im, 128}});
    const BigComplex half = times(z, derivative);
    derivative = {half.re + half.re + BigFloat(1.0, 2), half.im + half.im};
    const BigComplex square = times(z, z);
    z = {square.re + c.re, square.im + c.im};
  }
};

Decimal to_decimal(const BigFloat& value, std::int64_t decimals) {
  std::string text(static_cast<std::size_t>(decimals) + 32, '\0');
  text.resize(static_cast<std::size_t>(
      mpfr_snprintf(text.data(), text.size(), "%.*Rf", static_cast<int>(decimals), value.get())));
  return Decimal::parse(text).value();
}

}  // namespace

double depth_of(const View& view) { return log2_abs(to_floatexp(BigFloat(view.zoom, 64))) / bits_per_digit; }

View view_at(const BigComplex& centre, double depth) {
  const auto whole = static_cast<std::int64_t>(std::floor(depth));
  const Decimal zoom(std::lround(100 * std::pow(10, depth - std::floor(depth))), whole - 2);
  return {to_decimal(centre.re, whole + 12), to_decimal(centre.im, whole + 12), zoom};
}

std::optional<Nucleus> find_nucleus(const View& view, std::int64_t longest_period) {
  // A minibrot's size is about the square of the distance from which it is first seen.
  const double log2_radius = 1 - depth_of(view) * bits_per_digit;
  const auto bits = static_cast<std::int64_t>(-2.5 * std::min(log2_radius, 0.0)) + 192;
  BigComplex c{{view.re, bits}, {view.im, bits}};
  Point point(bits);
  do {
    point.step(c);
    if (point.count > longest_period || log2_abs(to_floatexp(point.z)) > 2) return {};
  } while (log2_abs(to_floatexp(point.z)) > log2_abs(to_floatexp(point.derivative)) + log2_radius);

  const std::int64_t period = point.count;
  for (int pass = 0; pass < 24; ++pass) {
    const BigComplex& d = point.derivative;
    const BigFloat squared = d.re * d.re + d.im * d.im;
    const BigComplex move = times(point.z, {d.re / squared, (BigFloat(0.0, 2) - d.im) / squared});
    c = {c.re - move.re, c.im - move.im};
    const ComplexExp size = reciprocal(to_floatexp(point.product) * to_floatexp(d));
    const double log2_size = log2_abs(size);
    const double log2_move = log2_abs(to_floatexp(move));
    if (!(log2_move < log2_radius + 4)) return {};
    if (log2_move < log2_size - 48) {
      // A root of a divisor of the period shows as an absurd size.
      if (log2_size > log2_radius + 8) return {};
      return Nucleus{c, period, {to_big(real(size), bits), to_big(imag(size), bits)}, log2_size / bits_per_digit};
    }
    point = Point(bits);
    while (point.count < period) {
      point.step(c);
      if (log2_abs(to_floatexp(point.z)) > 8) return {};
    }
  }
  return {};
}

Nucleus nucleus_near_i(int depth) {
  return find_nucleus({Decimal(6, -depth - 1), Decimal(1), Decimal(1, depth)}, 10'000).value();
}

Scene inside_minibrot(const Nucleus& nucleus, Complex k, double depth, std::optional<std::int64_t> limit) {
  const BigComplex move = times(nucleus.size, {{k.re, 53}, {k.im, 53}});
  Scene scene;
  scene.view = view_at({nucleus.c.re + move.re, nucleus.c.im + move.im}, depth - nucleus.log10_size);
  scene.iteration.limit = limit;
  scene.image = {160, 160};
  return scene;
}

}  // namespace hadal::detail::test
