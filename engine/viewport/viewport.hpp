#pragma once

#include <cstdint>
#include <optional>

#include <array>
#include <string_view>
#include "engine/scene/iteration_settings.hpp"
#include "precision/big_float.hpp"
#include "precision/floatexp.hpp"

namespace hadal::detail {

struct Scene;

// Cheapest first.
enum class Arithmetic { float32, float64, perturbation, mpfr };

constexpr std::array<std::string_view, 4> arithmetic_names{"float", "double", "perturbation", "mpfr"};

inline std::string_view name_of(Arithmetic arithmetic) {
  return arithmetic_names[static_cast<std::size_t>(arithmetic)];
}

// Where a scene's pixels lie, and the arithmetic that resolves them.
// The point at offset u + iv pixels from the centre, v upward, is centre + stretch(u + iv) * pixel.
struct Viewport {
  BigComplex centre;
  ComplexExp pixel;  // The pixel step, turned by the rotation.
  FloatExp span;     // The height of the view.
  bool flip = false;
  int width = 0;
  int height = 0;
  Arithmetic arithmetic = Arithmetic::float64;
  std::int64_t bits = 0;  // The arithmetic's precision; for perturbation, the reference orbit's.
  bool resolves = true;   // False if the arithmetic was forced and cannot keep the tolerance.
  Complex middle{0, 0};   // The offset of the picture's middle: zero, unless it borrows another view's centre.
  Stretch stretch{};

  // The offset of a place in the picture, counted in pixels from its top left corner.
  [[nodiscard]] Complex offset(double x, double y) const {
    return Complex{x - width / 2.0, flip ? y - height / 2.0 : height / 2.0 - y} + middle;
  }

  // No offset is longer.
  [[nodiscard]] double reach() const { return abs(middle) + abs(Complex{width / 2.0, height / 2.0}); }
  // The same in the plane.
  [[nodiscard]] FloatExp radius() const { return abs(pixel) * (reach() * stretch.greatest_gain()); }
  // From an offset in pixels to one in the plane.
  [[nodiscard]] LinearMap to_plane() const { return pixel * stretch.as_map(); }

  // Turns a distance vector in stretched offsets into one in pixels. It is the gradient of the count, over its squared
  // length. Zero if it is out of a float's range.
  [[nodiscard]] Complex unstretched_distance(Complex distance) const {
    if (stretch.factor != 1) distance = reciprocal(conj(stretch(conj(reciprocal(distance)))));
    return std::abs(distance.re) + std::abs(distance.im) < 1e38 ? distance : Complex{0, 0};
  }
};

// Picks the cheapest arithmetic that keeps the scene's tolerance, unless one is forced.
Viewport choose_viewport(const Scene& scene, std::optional<Arithmetic> forced = {});

// False if the stretch is too great for doubles to keep the tolerance.
bool holds_stretch(const Viewport& viewport, double tolerance);

}  // namespace hadal::detail
