#include "engine/scene/keys.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <unordered_map>
#include <vector>

#include "engine/text/text.hpp"
#include "engine/text/words.hpp"
#include "hadal/errors.hpp"

namespace hadal::detail {
namespace {

std::string write_format(const Scene& scene) {
  int format = 1;
  for (const Key& key : all_keys()) {
    if (key.format > format && !key.write(scene).empty()) format = key.format;
  }
  for (const Keyframe& keyframe : scene.video.keyframes) format = std::max(format, format_of(keyframe));
  return toml_value(format);
}

void check_format(const Setting& setting, PartialScene& /*partial*/) {
  const std::int64_t format = read_integer(setting, {"1", "1e15"});
  if (format > newest_format) {
    throw InputError(fmt::format("{}: format {} is newer than this hadal, which reads format {}; update hadal",
                                 setting.origin, format, newest_format));
  }
}

std::optional<std::int64_t> read_limit(const Setting& setting) {
  if (word_of(setting) == "auto") return {};
  return read_integer(setting, limit_range, "\"auto\" or a whole number");
}

constexpr auto norm_names = std::to_array<std::string_view>({"euclidean", "manhattan"});
constexpr Range radius_range{"2", "1e100"};  // The square of the greatest is still a double.
constexpr Range tolerance_range{"1e-6", "1"};

int read_count(const Setting& setting, std::string_view max) {
  return static_cast<int>(read_integer(setting, {"1", max}));
}

// An orbit or a root that was found for one value of such a key is checked against the new value where it is used.
constexpr unsigned affects_pixels = ~set_of({Computation::reference_orbit, Computation::find});
constexpr unsigned affects_escape = ~set_of({Computation::find});
constexpr unsigned affects_samples = set_of({Computation::counts, Computation::video_limits});

// It is left out at its default, so that a view without a stretch keeps its format and its identities.
template <const Range& range, auto member, int usual>
constexpr Key stretch_key(std::string_view name) {
  Key key = number_key<range, &Scene::view, member>(name, ~set_of({Computation::reference_orbit}));
  key.write = [](const Scene& scene) { return scene.view.*member == usual ? "" : toml_value(scene.view.*member); };
  return since_format(3, key);
}

constexpr auto keys = std::to_array<Key>({
    {"format", check_format, write_format, affects_output_only},
    {"view.re", [](auto& s, auto& d) { d.re = read_coordinate(s); }, write_member<&Scene::view, &View::re>},
    {"view.im", [](auto& s, auto& d) { d.im = read_coordinate(s); }, write_member<&Scene::view, &View::im>},
    {"view.zoom", [](auto& s, auto& d) { d.zoom = read_decimal(s, zoom_range); },
     write_member<&Scene::view, &View::zoom>},
    number_key<rotation_range, &Scene::view, &View::rotation>("view.rotation", ~set_of({Computation::reference_orbit})),
    bool_key<&Scene::view, &View::flip>("view.flip", affects_pixels),
    stretch_key<stretch_range, &View::stretch, 1>("view.stretch"),
    stretch_key<rotation_range, &View::stretch_angle, 0>("view.stretch_angle"),
    {"view.re_min", [](auto& s, auto& d) { d.re_min = read_coordinate(s); }},
    {"view.re_max", [](auto& s, auto& d) { d.re_max = read_coordinate(s); }},
    {"view.im_min", [](auto& s, auto& d) { d.im_min = read_coordinate(s); }},
    {"view.im_max", [](auto& s, auto& d) { d.im_max = read_coordinate(s); }},
    {"iteration.limit", [](auto& s, auto& d) { d.scene.iteration.limit = read_limit(s); },
     [](auto& scene) { return scene.iteration.limit ? toml_value(*scene.iteration.limit) : toml_word("auto"); },
     affects_pixels},
    number_key<radius_range, &Scene::iteration, &IterationSettings::escape, &Escape::radius>("iteration.escape_radius",
                                                                                             affects_escape),
    choice_key<norm_names, &Scene::iteration, &IterationSettings::escape, &Escape::norm>("iteration.escape_norm",
                                                                                         affects_escape),
    number_key<tolerance_range, &Scene::iteration, &IterationSettings::tolerance>("iteration.tolerance",
                                                                                  affects_pixels),
    {"image.width", [](auto& s, auto& d) { d.scene.image.width = read_count(s, side_range.max); },
     write_member<&Scene::image, &ImageSettings::width>, affects_pixels},
    {"image.height", [](auto& s, auto& d) { d.scene.image.height = read_count(s, side_range.max); },
     write_member<&Scene::image, &ImageSettings::height>, affects_pixels},
    {"image.samples", [](auto& s, auto& d) { d.scene.image.samples = read_count(s, "1024"); },
     write_member<&Scene::image, &ImageSettings::samples>, affects_samples},
    bool_key<&Scene::image, &ImageSettings::adaptive>("image.adaptive", affects_samples),
    {"image.depth", [](auto& s, auto& d) { d.scene.image.depth = read_either(s, 8, 16); },
     write_member<&Scene::image, &ImageSettings::depth>, affects_output_only},
});

std::string_view nearest_key(std::string_view unknown) {
  const std::string typed = lowercase(unknown.substr(0, longest_key));
  const auto distance = [&](const Key& key) {
    // The word may be meant as a table, as "iterations" is. The typed table only breaks ties, and only if it is
    // at least half like the key's.
    const std::string_view word = name_of(typed);
    return std::min(unlikeness(word, name_of(key.name)), unlikeness(word, table_of(key.name))) +
           0.1 * std::min(0.5, unlikeness(table_of(typed), table_of(key.name)));
  };
  const auto nearer = [&](const Key& a, const Key& b) { return distance(a) < distance(b); };
  const std::vector<Key>& known = all_keys();
  return std::min_element(known.begin(), known.end(), nearer)->name;
}

std::string describe(std::string_view key) {
  if (table_of(key).empty()) return excerpt(key);
  return fmt::format("{} in [{}]", excerpt(name_of(key)), printable(table_of(key).substr(0, 40)));
}

}  // namespace

const std::vector<Key>& all_keys() {
  static const std::vector<Key> known = [] {
    std::vector<Key> all(keys.begin(), keys.end());
    for (const auto more : {formula_keys(), color_keys(), video_keys()}) {
      all.insert(all.end(), more.begin(), more.end());
    }
    return all;
  }();
  return known;
}

bool is_scene_table(std::string_view name) {
  const std::vector<Key>& known = all_keys();
  return !name.empty() &&
         std::any_of(known.begin(), known.end(), [&](const Key& k) { return table_of(k.name) == name; });
}

const Key& key_of(const Setting& setting) {
  static const auto by_name = [] {
    std::unordered_map<std::string_view, const Key*> all;
    for (const Key& key : all_keys()) all.emplace(key.name, &key);
    return all;
  }();
  if (const auto found = by_name.find(setting.key); found != by_name.end()) return *found->second;
  if (is_scene_table(setting.key)) refuse(setting, fmt::format("a table, headed [{}]", setting.key));
  const std::string_view nearest = nearest_key(setting.key);
  const std::string meant = nearest == "keyframe"
                                ? "[[keyframe]]"
                                : describe(nearest) + (table_of(nearest).empty() ? " before the first table" : "");
  throw InputError(fmt::format("{}: unknown key {}; did you mean {}?", setting.origin, describe(setting.key), meant));
}

void apply_setting(const Setting& setting, PartialScene& partial) { key_of(setting).read(setting, partial); }

}  // namespace hadal::detail
