#include <complex>

#include "engine/formula/formula.hpp"

namespace hadal::detail {

// The set runs from -2 to 0.47 and reaches 1.12 above and below. At this zoom the shorter side spans 2.67.
WholeSetView Formula::whole_set_view() const { return {Decimal(-75, -2), Decimal(), Decimal(15, -1)}; }

// The tip, the tops of the two tallest branches and the two shoulders, each with a margin of about 0.1.
std::vector<Complex> Formula::whole_set_outline() const {
  return {{-2.1, 0}, {-0.15, 1.25}, {-0.15, -1.25}, {0.6, 0.7}, {0.6, -0.7}};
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
