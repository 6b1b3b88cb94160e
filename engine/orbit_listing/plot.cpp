#include "engine/orbit_listing/plot.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <vector>

#include "engine/verify/plain_orbit.hpp"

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

// It holds zero, the given point and c. An escaping orbit leaves the frame rather than shrink all else to a dot.
Frame frame_around(std::span<const Complex> points, Complex c) {
  Complex low{0, 0};
  Complex high{0, 0};
  const auto include = [&](Complex point) {
    low = {std::min(low.re, point.re), std::min(low.im, point.im)};
    high = {std::max(high.re, point.re), std::max(high.im, point.im)};
  };
  include(c);
  include(points[0]);
  for (const Complex& point : points) {
    if (size_of(point) < 2 * PlainOrbit::radius_of_no_return) include(point);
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

// The Mandelbrot set's main components, the circle of radius 2, and the axes.
std::string backdrop(const Formula& formula, const Frame& frame) {
  constexpr int corners = 240;  // A circle as wide as the plot is then true to 0.04 units.
  std::vector<std::vector<Complex>> components(formula.is_mandelbrot() ? formula.main_component_edges({1, 0}).size()
                                                                       : 0);
  std::vector<Complex> circle;
  for (int i = 0; i <= corners; ++i) {
    const double angle = 2 * std::numbers::pi * i / corners;
    const Complex unit{std::cos(angle), std::sin(angle)};
    for (std::size_t k = 0; k < components.size(); ++k) components[k].push_back(formula.main_component_edges(unit)[k]);
    circle.push_back(unit * PlainOrbit::radius_of_no_return);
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

std::string complex_text(const Decimal& re, const Decimal& im) {
  const bool below = im < Decimal();
  return fmt::format("{} {} {}i", short_text(re), below ? '-' : '+', short_text(below ? Decimal() - im : im));
}

// Nothing for z^2 + c. The words hold no character that XML minds.
std::string steps_text(const Formula& formula) {
  constexpr std::size_t longest = 80;  // Characters that fit in the caption.
  if (formula.is_quadratic()) return "";
  std::string text;
  for (const Step& step : formula.written().steps) text += (text.empty() ? "Steps: " : ", ") + text_of(step);
  return text.size() > longest ? text.substr(0, longest) + "..." : text;
}

}  // namespace

std::string describe(const OrbitEnd& end, std::int64_t limit) {
  if (end.count) return fmt::format("escapes at {}", *end.count);
  if (end.period) return fmt::format("never escapes: attracted to a cycle of period {}", *end.period);
  return fmt::format("does not escape within {} iterations", limit);
}

std::string plot_orbit(const OrbitRequest& request, std::span<const Complex> points, const OrbitEnd& end) {
  const std::optional<JuliaConstant>& julia = request.formula.written().julia;
  const Complex c = julia ? Complex{to_floatexp(julia->re).plain(), to_floatexp(julia->im).plain()} : points[1];
  const Frame frame = frame_around(points, c);
  const std::string point = complex_text(request.re, request.im);
  const std::string title =
      julia ? fmt::format("z(0) = {}, with c = {}", point, complex_text(julia->re, julia->im)) : "c = " + point;
  std::string svg =
      fmt::format(R"(<svg xmlns="http://www.w3.org/2000/svg" width="{0}" height="{1}" viewBox="0 0 {0} {1}">
<title>The orbit of {2}</title>
<rect width="{0}" height="{1}" fill="white"/>
)",
                  side, side + 64, title);
  svg += backdrop(request.formula, frame);
  svg += line_through(points, frame, R"(fill="none" stroke="#7fa6d6" stroke-linejoin="round")");
  for (const Complex& z : points) svg += dot(frame.place(z), points.size() > 300 ? 1.5 : 3, "#17457e");
  svg += dot(frame.place(c), 6, "#d9480f");
  if (julia) svg += dot(frame.place(points[0]), 6, "#2b8a3e");
  if (const std::string steps = steps_text(request.formula); !steps.empty()) {
    svg +=
        fmt::format(R"(<text x="16" y="26" font-family="sans-serif" font-size="14" fill="#222222">{}</text>)", steps);
    svg += '\n';
  }

  svg += fmt::format(R"(<rect y="{0}" width="{0}" height="64" fill="#f3f5f8"/>
<text x="16" y="{1}" font-family="sans-serif" font-size="16" fill="#d9480f">{2}</text>
<text x="16" y="{3}" font-family="sans-serif" font-size="14" fill="#222222">{4}. Shown: z(0) to z({5}), {6:.3g} across.</text>
</svg>
)",
                     side, side + 26, title, side + 50, describe(end, request.limit), points.size() - 1, frame.size);
  return svg;
}

}  // namespace hadal::detail
