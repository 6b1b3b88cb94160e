#include "engine/scene/window.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace hadal::detail {
namespace {

constexpr int zoom_digits = 18;  // The edges of the largest image are then right to 1e-11 pixel.

Decimal middle(const Interval& interval) { return (interval.min + interval.max) * Decimal(5, -1); }

// |value| to 14 places, which makes the sine and cosine of right angles exact.
Decimal rounded_size(double value) { return Decimal(std::lround(std::abs(value) * 1e14), -14); }

}  // namespace

View fit_window(const Window& window, const Scene& scene) {
  const double angle = std::fmod(scene.view.rotation, 360) * std::numbers::pi / 180;
  const Decimal cosine = rounded_size(std::cos(angle));
  const Decimal sine = rounded_size(std::sin(angle));
  const Decimal re_span = window.re.max - window.re.min;
  const Decimal im_span = window.im.max - window.im.min;
  const Decimal across = re_span * cosine + im_span * sine;
  const Decimal upward = re_span * sine + im_span * cosine;

  View view = scene.view;
  view.re = middle(window.re);
  view.im = middle(window.im);
  view.zoom = std::min(divide(Decimal(4), upward, zoom_digits),
                       divide(Decimal(4 * scene.image.width), across * Decimal(scene.image.height), zoom_digits));
  return view;
}

}  // namespace hadal::detail
