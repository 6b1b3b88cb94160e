#include "engine/scene_formats/translation.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "engine/scene/palettes.hpp"
#include "engine/scene/scene_text.hpp"
#include "engine/scene_formats/fields.hpp"
#include "engine/text/text.hpp"
#include "engine/text/words.hpp"
#include "hadal/errors.hpp"

namespace hadal::detail {

Translation::Translation(Settings foreign, std::string file) : foreign_(std::move(foreign)), file_(std::move(file)) {}

const Setting* Translation::find(std::string_view key) const {
  const auto matches = [&](const Setting& s) { return same_word(s.key, key) && !unquoted(s.value).empty(); };
  const auto found = std::find_if(foreign_.rbegin(), foreign_.rend(), matches);
  return found == foreign_.rend() ? nullptr : &*found;
}

const Setting& Translation::need(std::string_view key) const {
  const Setting* found = find(key);
  if (found == nullptr) throw InputError(fmt::format("{}: {} is missing; is the file cut off?", file_, name_of(key)));
  return *found;
}

double Translation::number(std::string_view key, double absent, const Range& range) const {
  const Setting* found = find(key);
  return found == nullptr ? absent : read_double(*found, range);
}

bool Translation::flag(std::string_view key, bool absent) const {
  const Setting* found = find(key);
  if (found == nullptr) return absent;
  const std::string word = word_of(*found);
  return word == "1" || (word != "0" && read_bool(*found));
}

void Translation::set(std::string_view native, std::string value, std::string_view from) {
  const Setting* source = find(from);
  std::string origin = source == nullptr ? file_ : source->origin;
  if (source != nullptr && !same_word(name_of(source->key), name_of(native))) {
    origin += fmt::format(" ({})", name_of(source->key));
  }
  native_.push_back({std::string(native), std::move(value), std::move(origin)});
}

void Translation::set_number(std::string_view native, double value, std::string_view from) {
  set(native, toml_value(value), from);
}

void Translation::copy(std::string_view native, std::string_view from) { set(native, need(from).value, from); }

void Translation::copy(std::string_view native, std::string_view from, std::string_view absent) {
  const Setting* found = find(from);
  set(native, found == nullptr ? std::string(absent) : found->value, from);
}

void Translation::copy_or_warn(std::string_view native, std::string_view from, std::string_view absent) {
  if (find(from) == nullptr) assumed_.push_back(fmt::format("{} = {}", name_of(from), absent));
  copy(native, from, absent);
}

void Translation::turn(double rotation, bool flip, std::string_view from) {
  set_number("view.rotation", rotation, from);
  set("view.flip", toml_value(flip), from);
}

void Translation::set_palette(const std::vector<SrgbBytes>& colors, std::string_view interpolation,
                              std::string_view from) {
  std::string list;
  for (const SrgbBytes color : colors) list += (list.empty() ? "" : ", ") + hex_color(color);
  set("color.palette", '[' + list + ']', from);
  set("color.interpolation", std::string(interpolation), from);
  // No other program has these, and a palette may go over a scene that does.
  set("color.wrap", "cyclic", from);
  set("color.ink", "0", from);
  set("color.light", "0", from);
}

void Translation::drop(std::string what) { dropped_.push_back(std::move(what)); }
void Translation::approximate(std::string what) { approximated_.push_back(std::move(what)); }

void Translation::refuse_formula(std::string_view what, std::string_view from) const {
  const Setting* source = find(from);
  throw InputError(fmt::format("{}: hadal reads only the Mandelbrot set z^2 + c from this kind of file, not {}",
                               source == nullptr ? file_ : source->origin, what));
}

void Translation::check_power(std::string_view key) const {
  const double power = number(key, 2);
  if (power != 2) refuse_formula(fmt::format("power {}", power), key);
}

SceneFile Translation::finish() {
  // No program writes a limit so, and a person may mean thousands.
  for (const Setting& setting : native_) {
    if (setting.key == "iteration.limit" && setting.value.ends_with(".000") &&
        setting.value.find('.') + 4 == setting.value.size()) {
      refuse(setting, "written without the point, which could be a decimal point or part thousands");
    }
  }
  std::vector<std::string> clauses;
  if (!assumed_.empty()) clauses.push_back("assumes " + listed(assumed_) + ", which the file lacks");
  if (!dropped_.empty()) clauses.push_back("drops " + listed(dropped_));
  if (!approximated_.empty()) clauses.push_back("only approximates " + listed(approximated_));
  std::string warning;
  for (const std::string& clause : clauses) warning += (warning.empty() ? file_ + ": hadal " : "; it ") + clause;
  SceneFile file{std::move(native_), {}};
  if (!warning.empty()) file.warnings.push_back(warning);
  return file;
}

std::vector<SrgbBytes> read_triples(const Setting& setting, std::size_t most) {
  Setting list = setting;
  std::erase(list.value, '\n');
  const bool too_long = static_cast<std::size_t>(std::count(list.value.begin(), list.value.end(), ',')) > 3 * most;
  const std::vector<std::string_view> items = too_long ? std::vector<std::string_view>{} : read_items(list);
  if (items.empty() || items.size() % 3 != 0) refuse(setting, fmt::format("1 to {} colours of three numbers", most));
  std::vector<SrgbBytes> colors(items.size() / 3);
  for (std::size_t i = 0; i < items.size(); ++i) {
    const Setting item{setting.key, std::string(items[i]), setting.origin};
    colors[i / 3][i % 3] = static_cast<std::uint8_t>(read_integer(item, {"0", "255"}, "whole numbers"));
  }
  return colors;
}

}  // namespace hadal::detail
