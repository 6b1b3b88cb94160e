#include "engine/scene/settings.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

#include "engine/scene/keys.hpp"
#include "hadal/errors.hpp"

namespace hadal::detail {
namespace {

// The first setting of the first of these keys that has one.
const Setting* find_setting(const Settings& settings, std::initializer_list<std::string_view> keys) {
  for (const std::string_view key : keys) {
    if (const auto found = std::ranges::find(settings, key, &Setting::key); found != settings.end()) return &*found;
  }
  return nullptr;
}

void check_edges(const Settings& file, const Setting& any_edge, const std::string& axis, const Decimal& span) {
  for (const std::string& name : {axis + "_min", axis + "_max"}) {
    if (find_setting(file, {"view." + name}) == nullptr) {
      throw InputError(fmt::format("{}: the window lacks {}; it needs all four edges", any_edge.origin, name));
    }
  }
  if (span <= Decimal()) {
    const std::string& origin = find_setting(file, {"view." + axis + "_max"})->origin;
    throw InputError(fmt::format("{0}: {1}_max must be greater than {1}_min", origin, axis));
  }
}

// The greatest zoom that shows all of a rectangle of the plane, at the scene's size, rotation and stretch.
Decimal zoom_to_fit(const Decimal& re_span, const Decimal& im_span, const Scene& scene) {
  constexpr int digits = 18;  // The edges of the largest image are then right to 1e-11 pixel.
  // Fourteen places make the sine and cosine of right angles exact.
  const auto rounded = [](double value) { return std::round(value * 1e14) / 1e14; };
  const auto size = [](double value) { return *Decimal::parse(toml_value(std::abs(value))); };
  const double angle = std::fmod(scene.view.rotation, 360) * std::numbers::pi / 180;
  const double cosine = rounded(std::cos(angle));
  const double sine = rounded(std::sin(angle));
  const Stretch undone = scene.view.stretching().inverse();
  // Where a unit along each axis of the plane lies in the picture.
  const Complex re = undone({cosine, -sine});
  const Complex im = undone({sine, cosine});
  const Decimal across = re_span * size(re.re) + im_span * size(im.re);
  const Decimal upward = re_span * size(re.im) + im_span * size(im.im);
  return std::min(divide(Decimal(4), upward, digits),
                  divide(Decimal(4 * scene.image.width), across * Decimal(scene.image.height), digits));
}

// The view that shows the file's window, or nothing if it has none.
std::optional<View> view_of_window(const Settings& file, const PartialScene& partial) {
  const Setting* edge = find_setting(file, {"view.re_min", "view.re_max", "view.im_min", "view.im_max"});
  if (edge == nullptr) return {};
  if (const Setting* rival = find_setting(file, {"view.re", "view.im", "view.zoom"})) {
    throw InputError(fmt::format("{}: {} cannot be given together with a window; remove one or the other",
                                 rival->origin, name_of(rival->key)));
  }
  const Decimal re_span = partial.re_max - partial.re_min;
  const Decimal im_span = partial.im_max - partial.im_min;
  check_edges(file, *edge, "re", re_span);
  check_edges(file, *edge, "im", im_span);
  View view = partial.scene.view;
  view.re = partial.re_min + re_span * Decimal(5, -1);
  view.im = partial.im_min + im_span * Decimal(5, -1);
  view.zoom = zoom_to_fit(re_span, im_span, partial.scene);
  if (!contains(zoom_range, view.zoom)) {
    throw InputError(fmt::format("{}: the window needs a zoom outside the limits, {} to {}", edge->origin,
                                 zoom_range.min, zoom_range.max));
  }
  return view;
}

// The whole set and a margin, across the shorter side of the image.
View view_of_whole_set(const Scene& scene) {
  const ImageSettings& image = scene.image;
  const WholeSetView whole = scene.iteration.formula.whole_set_view(1.0 * image.width / image.height);
  View view = scene.view;
  view.re = whole.re;
  view.im = whole.im;
  view.zoom = divide(whole.zoom * Decimal(std::min(image.width, image.height)), Decimal(image.height), 3);
  return view;
}

}  // namespace

Scene make_scene(const Settings& file, const Settings& overrides) {
  PartialScene partial;
  // A newer format is the cause of any other error, so it goes first.
  if (const Setting* format = find_setting(file, {"format"})) apply_setting(*format, partial);
  for (const Setting& setting : file) apply_setting(setting, partial);
  partial.formula.make_way_for(overrides);
  for (const Setting& setting : overrides) apply_setting(setting, partial);
  partial.scene.iteration.formula = partial.formula.complete();

  const std::optional<View> window = view_of_window(file, partial);
  View view = window.value_or(partial.scene.view);
  if (!window && !(partial.re && partial.im && partial.zoom)) view = view_of_whole_set(partial.scene);
  if (partial.re) view.re = *partial.re;
  if (partial.im) view.im = *partial.im;
  if (partial.zoom) view.zoom = *partial.zoom;
  partial.scene.view = view;
  return std::move(partial.scene);
}

}  // namespace hadal::detail
