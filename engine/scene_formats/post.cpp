// What people write around a location that they paste.
#include "engine/scene_formats/post.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <set>

#include "engine/text/text.hpp"

namespace hadal::detail {
namespace {

constexpr auto limit_keys =
    std::to_array<std::string_view>({"iterations", "limit", "iteration limit", "iter", "iters", "maxiter", "max iter",
                                     "max_iter", "maxiterations", "max_iterations"});

// Where two letters first meet. A lone one may belong to a number, as in 2 x 10^7.
std::size_t find_first_word(std::string_view text) {
  const auto is_letter = [](char c) { return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z'); };
  const auto* found =
      std::adjacent_find(text.begin(), text.end(), [&](char a, char b) { return is_letter(a) && is_letter(b); });
  return static_cast<std::size_t>(found - text.begin());
}

// Words that may change the number, or hold another key, stay, so that the value is refused.
std::string_view leading_number(std::string_view value) {
  const std::string_view number = value.substr(0, find_first_word(value));
  const std::string prose = lowercase(value.substr(number.size()));
  const std::string word = ' ' + prose.substr(0, prose.find_first_of(" .,)")) + ' ';
  if (number.find_first_of("0123456789") == std::string_view::npos || holds_any(prose, {":", "=", "\n"}) ||
      prose.starts_with("to the") ||
      holds_any(word, {"illi", "thousand", "hundred", " mil ", " mio ", " bn ", " times ", " exp", " rad", " pi "})) {
    return value;
  }
  if (!prose.empty() && !number.ends_with(' ') && !number.ends_with('(')) return value;
  return number.substr(0, number.find_last_not_of(" .,;!?(") + 1);
}

void check_named_formula(Translation& post, std::string_view key) {
  const Setting* named = post.find(key);
  if (named == nullptr) return;
  std::string name = word_of(*named);
  std::erase_if(name, [](char c) { return c == ' ' || c == '.' || c == '-'; });
  if (is_one_of(name, {"mandelbrot", "mandelbrotset", "themandelbrotset", "mandel", "mandelfp", "mset", "z^2+c", "z²+c",
                       "z*z+c", "z=z^2+c"})) {
    return;
  }
  const bool is_other = holds_any(name, {"ship", "julia", "tricorn", "mandelbar", "buffalo", "celtic", "perpendicular",
                                         "multibrot", "cubic", "quartic", "newton", "nova", "phoenix", "magnet"});
  // An embedded Julia set is a place in the Mandelbrot set.
  if (key == "Formula" || (is_other && !holds_any(name, {"embedded"}))) post.refuse_formula(excerpt(named->value), key);
  post.drop(fmt::format("{} {}", key, excerpt(named->value)));
}

void check_no_julia(const Translation& post) {
  const Setting* flag = post.find("Julia");
  if (flag != nullptr && is_one_of(word_of(*flag), {"1", "true", "yes", "on"}))
    post.refuse_formula("a Julia set", "Julia");
  for (const char* key : {"Julia Re", "Julia Real"}) {
    if (post.find(key) != nullptr) post.refuse_formula("a Julia set", key);
  }
}

// "Min iterations" is no limit, and "Julia Re" no centre: such a word stays a part of the key.
Fields::Field with_qualifier(Fields::Field field) {
  const std::string word = field.lead.substr(field.lead.find_last_of(" \t") + 1);
  const bool is_statistic =
      same_word(field.setting.key, "iterations") &&
      is_one_of(word, {"min", "min.", "minimum", "skipped", "average", "avg", "mean", "total", "reference"});
  if (is_statistic || (word == "julia" && !holds_any(field.lead, {"embedded"}))) {
    field.setting.key = word + ' ' + field.setting.key;
  }
  return field;
}

bool is_subject(const std::vector<Fields::Field>& fields, std::size_t i) {
  const Setting& field = fields[i].setting;
  const bool im_follows = i + 1 < fields.size() && same_word(fields[i + 1].setting.key, "im");
  return same_word(field.key, "re") && !im_follows && find_first_word(field.value) < field.value.size();
}

}  // namespace

Settings without_prose(const Fields& fields) {
  std::vector<Fields::Field> meant;
  std::set<std::string> heading_keys;
  for (std::size_t i = 0; i < fields.all().size(); ++i) {
    if (is_subject(fields.all(), i)) continue;
    meant.push_back(with_qualifier(fields.all()[i]));
    if (meant.back().lead.empty()) heading_keys.insert(lowercase(meant.back().setting.key));
  }
  Settings kept;
  for (auto& [setting, separator, lead] : meant) {
    // A second Re is a second location, wherever it stands.
    if (!lead.empty() && !is_one_of(setting.key, {"re", "real"}) && heading_keys.contains(lowercase(setting.key)))
      continue;
    if (std::find(limit_keys.begin(), limit_keys.end(), lowercase(setting.key)) != limit_keys.end() ||
        is_one_of(setting.key, {"re", "im", "real", "imag", "imaginary", "zoom", "rotation", "rotate", "rotateangle",
                                "power", "exponent"})) {
      setting.value.resize(leading_number(setting.value).size());
    }
    kept.push_back(std::move(setting));
  }
  return kept;
}

std::string_view limit_key(const Translation& file) {
  const auto* found =
      std::find_if(limit_keys.begin(), limit_keys.end(), [&](auto key) { return file.find(key) != nullptr; });
  return found == limit_keys.end() ? limit_keys.front() : *found;
}

void check_post(Translation& post) {
  for (const char* key : {"Formula", "Fractal", "Type", "Fractal type", "Mode"}) check_named_formula(post, key);
  check_no_julia(post);
  post.check_power("Exponent");
  // Each means different things to different programs.
  for (const char* key : {"Depth", "Angle", "Skew", "Stretch", "Flip", "Bailout"}) {
    if (post.find(key) != nullptr) post.drop(key);
  }
}

}  // namespace hadal::detail
