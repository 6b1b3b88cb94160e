#include "engine/orbit_listing/plot.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <vector>

namespace hadal::detail {
namespace {

constexpr double side = 800;  // Of the plot, in SVG units. The caption goes below it.

// The square of the plane that is shown.
struct Frame {
  Complex centre;
  double size;

  // A point far outside is drawn nearer, in the same direction, since viewers round or drop huge coordinates.
  [[nodiscard]] Complex place(Complex z) const {
    const Complex offset = z - centre;
    const double scale = side / std::max(size, size_of(offset) / 20);
    return {side / 2 + offset.re * scale, side / 2 - offset.im * scale};
  }
};

// An escaping orbit leaves the frame rather than shrink all else to a dot.
Frame frame_around(std::span<const Complex> points) {
  Complex low{0, 0};
  Complex high{0, 0};
  for (std::size_t n = 0; n < points.size() && (n < 2 || size_of(points[n]) < 2 * Formula::radius_of_no_return); ++n) {
    low = {std::min(low.re, points[n].re), std::min(low.im, points[n].im)};
    high = {std::max(high.re, points[n].re), std::max(high.im, points[n].im)};
  }
  const double size = size_of(high - low);
  return {(low + high) * 0.5, size > 1e-300 ? 1.25 * size : 1};
}

std::string line_through(std::span<const Complex> points, const Frame& frame, std::string_view style) {
  std::string text = fmt::format("<polyline {} points=\"", style);
  for (const Complex& point : points)
    text += fmt::format("{:.2f},{:.2f} ", frame.place(point).re, frame.place(point).im);
  return text + "\"/>\n";
}

// The set's main components, the circle of no return, and the axes.
std::string backdrop(const Formula& formula, const Frame& frame) {
  constexpr int corners = 240;  // A circle as wide as the plot is then true to 0.04 units.
  std::vector<std::vector<Complex>> components(formula.main_component_edges({1, 0}).size());
  std::vector<Complex> circle;
  for (int i = 0; i <= corners; ++i) {
    const double angle = 2 * std::numbers::pi * i / corners;
    const Complex unit{std::cos(angle), std::sin(angle)};
    const std::vector<Complex> edges = formula.main_component_edges(unit);
    for (std::size_t k = 0; k < edges.size(); ++k) components[k].push_back(edges[k]);
    circle.push_back(unit * Formula::radius_of_no_return);
  }
  const double far = 2 * frame.size;
  const std::vector<Complex> real_axis{{-far, 0}, {far, 0}};
  const std::vector<Complex> imaginary_axis{{0, -far}, {0, far}};
  std::string svg;
  for (const auto& edge : components) svg += line_through(edge, frame, R"(fill="#e4e9f0")");
  for (const auto& line : {circle, real_axis, imaginary_axis}) {
    svg += line_through(line, frame, R"(fill="none" stroke="#aab2bd")");
  }
  return svg;
}

std::string dot(Complex place, double radius, std::string_view colour) {
  return fmt::format("<circle cx=\"{:.2f}\" cy=\"{:.2f}\" r=\"{}\" fill=\"{}\"/>\n", place.re, place.im, radius,
                     colour);
}

// The text of a Decimal holds no character that XML minds.
std::string short_text(const Decimal& value) {
  std::string text = value.text();
  if (text.size() <= 32) return text;
  return text.substr(0, 22) + "..." + text.substr(std::min(text.find('e'), text.size()));
}

}  // namespace

std::string describe(const OrbitEnd& end, std::int64_t limit) {
  if (end.count) return fmt::format("escapes at {}", *end.count);
  if (end.period) return fmt::format("never escapes: attracted to a cycle of period {}", *end.period);
  return fmt::format("does not escape within {} iterations", limit);
}

std::string plot_orbit(const OrbitRequest& request, std::span<const Complex> points, const OrbitEnd& end) {
  const Frame frame = frame_around(points);
  const bool below = request.im < Decimal();
  const std::string title = fmt::format("c = {} {} {}i", short_text(request.re), below ? '-' : '+',
                                        short_text(below ? Decimal() - request.im : request.im));
  std::string svg =
      fmt::format(R"(<svg xmlns="http://www.w3.org/2000/svg" width="{0}" height="{1}" viewBox="0 0 {0} {1}">
<title>The orbit of {2}</title>
<rect width="{0}" height="{1}" fill="white"/>
)",
                  side, side + 64, title);
  svg += backdrop(request.formula, frame);
  svg += line_through(points, frame, R"(fill="none" stroke="#7fa6d6" stroke-linejoin="round")");
  for (const Complex& point : points) svg += dot(frame.place(point), points.size() > 300 ? 1.5 : 3, "#17457e");
  if (points.size() > 1) svg += dot(frame.place(points[1]), 6, "#d9480f");

  svg += fmt::format(R"(<rect y="{0}" width="{0}" height="64" fill="#f3f5f8"/>
<text x="16" y="{1}" font-family="sans-serif" font-size="16" fill="#d9480f">{2}</text>
<text x="16" y="{3}" font-family="sans-serif" font-size="14" fill="#222222">{4}. Shown: z(0) to z({5}), {6:.3g} across.</text>
</svg>
)",
                     side, side + 26, title, side + 50, describe(end, request.limit), points.size() - 1, frame.size);
  return svg;
}

}  // namespace hadal::detail
