#include "engine/scene/settings.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "engine/scene/keys.hpp"
#include "engine/scene/values.hpp"
#include "engine/scene/window.hpp"
#include "hadal/errors.hpp"

namespace hadal::detail {
namespace {

const Setting* find_setting(const Settings& settings, std::string_view key) {
  const auto found = std::find_if(settings.begin(), settings.end(), [&](const Setting& s) { return s.key == key; });
  return found == settings.end() ? nullptr : &*found;
}

const Setting* find_any(const Settings& settings, std::initializer_list<std::string_view> keys) {
  for (const std::string_view key : keys) {
    if (const Setting* found = find_setting(settings, key)) return found;
  }
  return nullptr;
}

void check_edges(const Settings& file, const Setting& any_edge, const std::string& axis, const Interval& interval) {
  for (const std::string& name : {axis + "_min", axis + "_max"}) {
    if (find_setting(file, "view." + name) == nullptr) {
      throw InputError(fmt::format("{}: the window lacks {}; it needs all four edges", any_edge.origin, name));
    }
  }
  if (interval.min >= interval.max) {
    const std::string& origin = find_setting(file, "view." + axis + "_max")->origin;
    throw InputError(fmt::format("{0}: {1}_max must be greater than {1}_min", origin, axis));
  }
}

// The view that shows the file's window, or nothing if it has none.
std::optional<View> view_of_window(const Settings& file, const PartialScene& partial) {
  const Setting* edge = find_any(file, {"view.re_min", "view.re_max", "view.im_min", "view.im_max"});
  if (edge == nullptr) return {};
  if (const Setting* rival = find_any(file, {"view.re", "view.im", "view.zoom"})) {
    throw InputError(fmt::format("{}: {} cannot be given together with a window; remove one or the other",
                                 rival->origin, name_of(rival->key)));
  }
  check_edges(file, *edge, "re", partial.window.re);
  check_edges(file, *edge, "im", partial.window.im);
  View view = fit_window(partial.window, partial.scene);
  if (!contains(zoom_range, view.zoom)) {
    throw InputError(fmt::format("{}: the window needs a zoom outside the limits, {} to {}", edge->origin,
                                 zoom_range.min, zoom_range.max));
  }
  return view;
}

// The whole set and a margin, across the shorter side of the image.
View view_of_whole_set(const Scene& scene) {
  const ImageSettings& image = scene.image;
  const WholeSetView whole = scene.iteration.formula.whole_set_view();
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
  if (const Setting* format = find_setting(file, "format")) apply_setting(*format, partial);
  for (const Setting& setting : file) apply_setting(setting, partial);
  for (const Setting& setting : overrides) apply_setting(setting, partial);

  View view = view_of_window(file, partial).value_or(view_of_whole_set(partial.scene));
  if (partial.re) view.re = *partial.re;
  if (partial.im) view.im = *partial.im;
  if (partial.zoom) view.zoom = *partial.zoom;
  partial.scene.view = view;
  return std::move(partial.scene);
}

}  // namespace hadal::detail
