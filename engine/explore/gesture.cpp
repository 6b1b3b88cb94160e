#include "engine/explore/gesture.hpp"

#include <fmt/core.h>

#include <cmath>
#include <numbers>

#include "engine/errors.hpp"
#include "engine/scene/values.hpp"
#include "precision/big_float.hpp"

namespace hadal {
namespace {

constexpr int zoom_digits = 7;
constexpr int centre_digits = 6;  // Beyond the first of the view's height.
constexpr double turns_per_degree = 1e4;
constexpr std::int64_t small_bits = 128;

// The power of ten of the first digit, or one less just at a power.
std::int64_t magnitude(const BigFloat& value) {
  return static_cast<std::int64_t>(std::floor(log2_abs(to_wide(value)) * std::numbers::ln2 / std::numbers::ln10));
}

// The nearest multiple of 10^place.
Decimal rounded(const BigFloat& value, std::int64_t place) {
  const Decimal unit(1, place);
  const BigFloat units = value / BigFloat(unit, value.bits());
  char* text = nullptr;
  if (mpfr_asprintf(&text, "%.0Rf", units.get()) < 0) throw std::bad_alloc();
  const std::unique_ptr<char, void (*)(char*)> owner(text, mpfr_free_str);
  return *Decimal::parse(text) * unit;
}

Decimal with_digits(const BigFloat& value, int digits) { return rounded(value, magnitude(value) + 1 - digits); }

Decimal shifted(const Decimal& coordinate, const BigFloat& shift, std::int64_t place) {
  const std::int64_t bits = small_bits + 4 * std::max<std::int64_t>(0, -place);
  const Decimal moved = rounded(BigFloat(coordinate, bits) + shift, place);
  return read_coordinate({"the centre", moved.text(), "cannot move so far"});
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
  }

  if (gesture.x != 0 || gesture.y != 0) {
    const double angle = std::fmod(view.rotation, 360) * std::numbers::pi / 180;
    const Complex offset =
        Complex{gesture.x, view.flip ? gesture.y : -gesture.y} * Complex{std::cos(angle), std::sin(angle)};
    const BigFloat four(4.0, small_bits);
    const std::int64_t place = magnitude(four / new_zoom) - centre_digits;
    moved.re = shifted(view.re, BigFloat(offset.re, small_bits) * four / zoom, place);
    moved.im = shifted(view.im, BigFloat(offset.im, small_bits) * four / zoom, place);
  }
  return moved;
}

std::string depth_text(const View& view) { return with_digits(BigFloat(view.zoom, small_bits), 2).text(); }

}  // namespace hadal
