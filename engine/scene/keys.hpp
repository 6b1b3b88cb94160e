#pragma once

#include <initializer_list>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "engine/scene/formula_keys.hpp"
#include "engine/scene/identity.hpp"
#include "engine/scene/scene_text.hpp"
#include "engine/scene/values.hpp"

namespace hadal::detail {

// Limits for a file of any format, which bound the time and the memory to read it. Real files have a few hundred keys.
constexpr std::size_t max_keys = 10'000;  // Those of keyframes do not count.
constexpr std::size_t longest_key = 64;   // What is longer is cut, as it is unknown anyway.

// A scene whose centre and zoom are still open: they may depend on a window and on the size.
struct PartialScene {
  Scene scene;
  std::optional<Decimal> re;
  std::optional<Decimal> im;
  std::optional<Decimal> zoom;
  Decimal re_min;  // The window.
  Decimal re_max;
  Decimal im_min;
  Decimal im_max;
  PartialFormula formula;
};

// A set of computations, with a bit for each.
constexpr unsigned set_of(std::initializer_list<Computation> some) {
  unsigned bits = 0;
  for (const Computation one : some) bits |= 1U << static_cast<unsigned>(one);
  return bits;
}

// For a key that only says how results are coloured or stored.
constexpr unsigned affects_output_only = set_of({});

// One key of the scene file.
struct Key {
  std::string_view name;  // With its table.
  // Throws InputError for a bad value.
  void (*read)(const Setting&, PartialScene&);
  // The value as TOML, which `read` takes back exactly. If that is empty, or this is null, the key is left out.
  std::string (*write)(const Scene&) = nullptr;
  // The computations whose results depend on it. By default all do, which can cost time but gives no wrong result.
  unsigned affects = ~0U;
  int format = 1;  // The first that has it. A scene is written in the earliest format that has all its keys.
};

inline constexpr int newest_format = 3;

constexpr Key since_format(int format, Key key) {
  key.format = format;
  return key;
}

// The member of a scene at the end of a path such as &Scene::view, &View::flip.
template <auto... path>
auto& member_at(auto& scene) {
  return (scene.*....*path);
}

template <auto... path>
std::string write_member(const Scene& scene) {
  return toml_value(member_at<path...>(scene));
}

// Keys of the usual kinds.
template <const Range& range, auto... path>
constexpr Key number_key(std::string_view name, unsigned affects) {
  const auto read = [](auto& setting, auto& partial) {
    member_at<path...>(partial.scene) = read_double(setting, range);
  };
  return {name, read, write_member<path...>, affects};
}

template <auto... path>
constexpr Key bool_key(std::string_view name, unsigned affects) {
  const auto read = [](auto& setting, auto& partial) { member_at<path...>(partial.scene) = read_bool(setting); };
  return {name, read, write_member<path...>, affects};
}

// The names are in the order of the member's enumeration. The member may be optional.
template <const auto& names, auto... path>
constexpr Key choice_key(std::string_view name, unsigned affects) {
  const auto read = [](const Setting& setting, PartialScene& partial) {
    auto& choice = member_at<path...>(partial.scene);
    choice = read_choice<typename decltype(std::optional(choice))::value_type>(setting, names);
  };
  const auto write = [](const Scene& scene) {
    const std::optional choice = member_at<path...>(scene);
    return choice ? toml_word(names[static_cast<std::size_t>(*choice)]) : "";
  };
  return {name, read, write, affects};
}

std::span<const Key> formula_keys();
std::span<const Key> color_keys();
std::span<const Key> video_keys();
// The first format that has all the keys which it sets.
int format_of(const Keyframe& keyframe);

// Table by table, in the order in which a scene is written.
const std::vector<Key>& all_keys();

// Whether any key lies in a table of this name.
bool is_scene_table(std::string_view name);

// Throws InputError for an unknown key, naming the nearest known one.
const Key& key_of(const Setting& setting);

// Throws that too, or one for a bad value.
void apply_setting(const Setting& setting, PartialScene& partial);

}  // namespace hadal::detail
