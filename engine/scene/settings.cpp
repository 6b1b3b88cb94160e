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
std::optional<View> view_of_window(const Settings& file, const Draft& draft) {
  const Setting* edge = find_any(file, {"view.re_min", "view.re_max", "view.im_min", "view.im_max"});
  if (edge == nullptr) return {};
  if (const Setting* rival = find_any(file, {"view.re", "view.im", "view.zoom"})) {
    throw InputError(fmt::format("{}: {} cannot be given together with a window; remove one or the other",
                                 rival->origin, name_of(rival->key)));
  }
  check_edges(file, *edge, "re", draft.window.re);
  check_edges(file, *edge, "im", draft.window.im);
  View view = fit_window(draft.window, draft.scene);
  if (!contains(zoom_range, view.zoom)) {
    throw InputError(fmt::format("{}: the window needs a zoom outside the limits, {} to {}", edge->origin,
                                 zoom_range.min, zoom_range.max));
  }
  return view;
}

// The default centre, with the whole set and a margin across the shorter side of the image.
View view_of_whole_set(const Scene& scene) {
  const ImageSettings& image = scene.image;
  View view = scene.view;
  view.zoom = divide(Decimal(15 * std::min(image.width, image.height), -1), Decimal(image.height), 3);
  return view;
}

}  // namespace

Scene make_scene(const Settings& file, const Settings& overrides) {
  Draft draft;
  // A newer format is the cause of any other error, so it goes first.
  if (const Setting* format = find_setting(file, "format")) apply_setting(*format, draft);
  for (const Setting& setting : file) apply_setting(setting, draft);
  for (const Setting& setting : overrides) apply_setting(setting, draft);

  View view = view_of_window(file, draft).value_or(view_of_whole_set(draft.scene));
  if (draft.re) view.re = *draft.re;
  if (draft.im) view.im = *draft.im;
  if (draft.zoom) view.zoom = *draft.zoom;
  draft.scene.view = view;
  return std::move(draft.scene);
}

}  // namespace hadal::detail
