#include "engine/explore/gesture.hpp"

#include <fmt/core.h>

#include <cmath>
#include <limits>
#include <numbers>

#include "engine/scene/scene_text.hpp"
#include "engine/scene/values.hpp"
#include "hadal/errors.hpp"
#include "precision/float_text.hpp"

namespace hadal::detail {
namespace {

constexpr int zoom_digits = 7;
constexpr int centre_digits = 6;  // Beyond the first of the view's height.
constexpr double turns_per_degree = 1e4;
constexpr std::int64_t small_bits = 128;

Decimal with_digits(const BigFloat& value, int digits) { return *Decimal::parse(text_to_digits(value, digits)); }

// The decimal places that a centre needs in a view of this zoom, along the direction that it shows the least of.
std::int64_t places_for(const BigFloat& zoom, const Stretch& stretch) {
  const double octaves = log2_abs(to_floatexp(zoom)) - 2 + std::log2(stretch.greatest_gain());
  const double depth = octaves * std::numbers::ln2 / std::numbers::ln10;
  return std::max<std::int64_t>(0, std::llround(std::ceil(depth)) + centre_digits);
}

// The angle that keeps the stretch's direction in the plane at a new rotation. An error in that direction shears the
// picture by the square of the stretch, so the sum is made in decimals, where many turns leave no trace in it.
double stretch_angle_at(const View& view, double rotation) {
  const auto exact = [](double degrees) { return *Decimal::parse(toml_value(degrees)); };
  const std::int64_t half_turns = std::llround((view.stretch_angle + view.rotation - rotation) / 180);
  const Decimal angle = exact(view.stretch_angle) + exact(view.rotation) - exact(rotation) - Decimal(180 * half_turns);
  return BigFloat(angle, std::numeric_limits<double>::digits).to_double();
}

Decimal shifted(const Decimal& coordinate, const BigFloat& shift, std::int64_t places) {
  const BigFloat moved = BigFloat(coordinate, small_bits + 4 * places) + shift;
  return read_coordinate({"the centre", text_to_places(moved, places), "cannot move so far"});
}

}  // namespace

View moved_view(const View& view, const Gesture& gesture) {
  if (!(gesture.scale > 0) || !std::isfinite(gesture.x + gesture.y + gesture.scale + gesture.turn)) {
    throw InputError("a gesture needs finite numbers and a positive scale");
  }
  View moved = view;
  const BigFloat zoom(view.zoom, small_bits);
  const BigFloat new_zoom = zoom * BigFloat(gesture.scale, small_bits);
  // A turn's matrix does not have a scale of exactly 1.
  if (std::abs(gesture.scale - 1) > 1e-12) moved.zoom = with_digits(new_zoom, zoom_digits);
  if (!contains(zoom_range, moved.zoom)) {
    throw InputError(fmt::format("the zoom ends here: it goes from {} to {}", zoom_range.min, zoom_range.max));
  }

  if (gesture.turn != 0) {
    const double degrees = std::remainder(view.rotation + (view.flip ? -gesture.turn : gesture.turn), 360);
    moved.rotation = std::round(degrees * turns_per_degree) / turns_per_degree + 0.0;  // Never minus zero.
    if (view.stretch != 1) moved.stretch_angle = stretch_angle_at(view, moved.rotation);
  }

  if (gesture.x != 0 || gesture.y != 0) {
    const Stretch stretch = view.stretching();
    const Complex offset = stretch({gesture.x, view.flip ? gesture.y : -gesture.y}) * turned_by(view.rotation);
    const BigFloat four(4.0, small_bits);
    const std::int64_t places = places_for(new_zoom, stretch);
    moved.re = shifted(view.re, BigFloat(offset.re, small_bits) * four / zoom, places);
    moved.im = shifted(view.im, BigFloat(offset.im, small_bits) * four / zoom, places);
  }
  return moved;
}

std::string depth_text(const View& view) { return with_digits(BigFloat(view.zoom, small_bits), 2).text(); }

}  // namespace hadal::detail
