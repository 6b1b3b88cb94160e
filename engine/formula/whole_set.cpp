#include <complex>

#include "engine/formula/formula.hpp"

namespace hadal::detail {

namespace {

constexpr int outline_cells = 80;        // Along each side of the grid.
constexpr int outline_steps = 24;        // An orbit that lasts so long is taken to be in the set.
constexpr double outline_margin = 0.04;  // Of the longer side, by eye.

struct Box {
  Complex low{HUGE_VAL, HUGE_VAL};
  Complex high{-HUGE_VAL, -HUGE_VAL};

  void add(Complex point) {
    low = {std::min(low.re, point.re), std::min(low.im, point.im)};
    high = {std::max(high.re, point.re), std::max(high.im, point.im)};
  }
};

// By the distance estimate, so that a thin antenna counts as well.
bool is_near_set(const Formula& formula, Complex point, double distance) {
  Complex z = formula.is_julia() ? point : Complex{0, 0};
  double derivative = formula.is_julia() ? 1 : 0;  // A bound on its size.
  for (int n = 0; n < outline_steps; ++n) {
    if (abs(z) > 2 * formula.julia_bound()) return abs(z) * std::log(abs(z)) < distance * derivative;
    const int degree = formula.degree_at(n);
    derivative = degree * raised(abs(z), degree - 1) * derivative + (formula.is_julia() ? 0 : 1);
    z = formula.step(n, z, formula.addend(point));
  }
  return true;
}

// From a coarse grid, in a fraction of a millisecond. Dust that slips through it gets all the disc of no return.
Box whole_set_box(const Formula& formula) {
  const double bound = formula.julia_bound();
  const double cell = 2 * bound / outline_cells;
  Box box;
  for (int row = 0; row <= outline_cells; ++row) {
    for (int column = 0; column <= outline_cells; ++column) {
      const Complex point{column * cell - bound, row * cell - bound};
      if (is_near_set(formula, point, cell)) box.add(point);
    }
  }
  if (box.high.re < box.low.re) return {{-bound, -bound}, {bound, bound}};
  const double margin = outline_margin * size_of(box.high - box.low) + cell;
  return {box.low - Complex{margin, margin}, box.high + Complex{margin, margin}};
}

Decimal to_hundredths(double value) { return Decimal(std::llround(value * 100), -2); }

}  // namespace

WholeSetView Formula::whole_set_view(double aspect) const {
  // The Mandelbrot set runs from -2 to 0.47 and reaches 1.12 above and below. At this zoom the shorter side spans 2.67.
  if (is_mandelbrot()) return {Decimal(-75, -2), Decimal(), Decimal(15, -1)};
  const auto [low, high] = whole_set_box(*this);
  const double shorter_side = std::max((high.re - low.re) / aspect, high.im - low.im) * std::min(aspect, 1.0);
  return {to_hundredths((low.re + high.re) / 2), to_hundredths((low.im + high.im) / 2),
          to_hundredths(4 / shorter_side)};
}

std::vector<Complex> Formula::whole_set_outline() const {
  // The tip, the tops of the two tallest branches and the two shoulders, each with a margin of about 0.1.
  if (is_mandelbrot()) return {{-2.1, 0}, {-0.15, 1.25}, {-0.15, -1.25}, {0.6, 0.7}, {0.6, -0.7}};
  const auto [low, high] = whole_set_box(*this);
  return {low, {low.re, high.im}, high, {high.re, low.im}};
}

// Where the multipliers of the cycles of periods 1 and 2 are `unit`.
std::vector<Complex> Formula::main_component_edges(Complex unit) const {
  return {unit * 0.5 - unit * unit * 0.25, unit * 0.25 - Complex{1, 0}};
}

// The depth in the cardioid is Koebe's bound, a quarter of the interior distance estimate.
bool Formula::is_in_main_component(Complex centre, double radius) const {
  constexpr double rounding = 0x1p-48;  // Sixteen times the last digit of a number below 2.
  const std::complex c(centre.re, centre.im);
  const std::complex root = std::sqrt(1.0 - 4.0 * c);
  const double depth = std::max((1 - std::norm(1.0 - root)) * std::abs(root) / 8, 0.25 - std::abs(c + 1.0));
  return depth > radius + rounding;
}

}  // namespace hadal::detail
