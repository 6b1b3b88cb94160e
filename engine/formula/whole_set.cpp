#include <array>
#include <complex>

#include "engine/formula/formula.hpp"

namespace hadal::detail {

namespace {

// An orbit is taken to show the set, or its filaments, if it stays bounded for so many steps. Both are choices by eye.
constexpr int outline_steps = 12;
constexpr double outline_margin = 0.1;  // Of half the longer side.

struct Box {
  Complex low{HUGE_VAL, HUGE_VAL};
  Complex high{-HUGE_VAL, -HUGE_VAL};

  void add(Complex point) {
    low = {std::min(low.re, point.re), std::min(low.im, point.im)};
    high = {std::max(high.re, point.re), std::max(high.im, point.im)};
  }
};

// From a coarse grid, in a fraction of a millisecond. Where the set is dust, it goes by the slowest 1% of the points.
Box whole_set_box(const Formula& formula) {
  constexpr int half_side = 40;
  const double bound = formula.julia_bound();
  std::array<Box, outline_steps + 1> boxes;
  std::array<int, outline_steps + 1> counts{};
  for (int row = -half_side; row <= half_side; ++row) {
    for (int column = -half_side; column <= half_side; ++column) {
      const Complex point{bound * column / half_side, bound * row / half_side};
      Complex z = formula.is_julia() ? point : Complex{0, 0};
      for (std::size_t n = 0; n < boxes.size() && norm(z) <= bound * bound; ++n) {
        boxes[n].add(point);
        ++counts[n];
        z = formula.step(static_cast<std::int64_t>(n), z, formula.addend(point));
      }
    }
  }
  std::size_t steps = outline_steps;
  while (counts[steps] < 4 * half_side * half_side / 100) --steps;
  const Box& box = boxes[steps];
  const double margin = outline_margin * size_of(box.high - box.low) / 2 + bound / half_side;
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

// Twice the set's reach from zero, 2 and 1.12, and a margin of about a quarter on each side.
Complex Formula::minibrot_frame() const { return {4.5, 2.8}; }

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
