// What people write around a location that they paste.
#include "engine/formats/post.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "engine/formats/fields.hpp"
#include "engine/text.hpp"

namespace hadal {
namespace {

// Where two letters first meet. A lone one may belong to a number, as in 2 x 10^7.
std::size_t find_first_word(std::string_view text) {
  const auto is_letter = [](char c) { return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z'); };
  const auto* found =
      std::adjacent_find(text.begin(), text.end(), [&](char a, char b) { return is_letter(a) && is_letter(b); });
  return static_cast<std::size_t>(found - text.begin());
}

bool holds_any(std::string_view text, std::initializer_list<std::string_view> words) {
  return std::any_of(words.begin(), words.end(), [&](auto word) { return text.find(word) != std::string_view::npos; });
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
  constexpr auto plain = std::to_array<std::string_view>({"mandelbrot", "mandelbrotset", "themandelbrotset", "mandel",
                                                          "mandelfp", "mset", "z^2+c", "z²+c", "z*z+c", "z=z^2+c"});
  if (std::find(plain.begin(), plain.end(), name) != plain.end()) return;
  const bool is_other = holds_any(name, {"ship", "julia", "tricorn", "mandelbar", "buffalo", "celtic", "perpendicular",
                                         "multibrot", "cubic", "quartic", "newton", "nova", "phoenix", "magnet"});
  // An embedded Julia set is a place in the Mandelbrot set.
  if (key == "Formula" || (is_other && !holds_any(name, {"embedded"}))) post.refuse_formula(excerpt(named->value), key);
  post.drop(fmt::format("{} {}", key, excerpt(named->value)));
}

}  // namespace

Settings without_prose(const Settings& fields) {
  constexpr auto numeric =
      std::to_array<std::string_view>({"re", "im", "real", "imag", "imaginary", "zoom", "iterations", "limit",
                                       "maxiter", "rotation", "rotate", "rotateangle", "power", "exponent"});
  Settings kept;
  for (std::size_t i = 0; i < fields.size(); ++i) {
    Setting field = fields[i];
    const auto is_key = [&](std::string_view key) { return same_word(field.key, key); };
    const bool im_follows = i + 1 < fields.size() && same_word(fields[i + 1].key, "im");
    if (is_key("re") && !im_follows && find_first_word(field.value) < field.value.size()) continue;
    if (std::any_of(numeric.begin(), numeric.end(), is_key)) field.value.resize(leading_number(field.value).size());
    kept.push_back(std::move(field));
  }
  return kept;
}

void check_post(Translation& post) {
  for (const char* key : {"Formula", "Fractal", "Type", "Fractal type"}) check_named_formula(post, key);
  if (const double power = post.number("Exponent", 2); power != 2) {
    post.refuse_formula(fmt::format("power {}", power), "Exponent");
  }
  // Each means different things to different programs.
  for (const char* key : {"Depth", "Angle", "Skew", "Stretch", "Flip", "Bailout"}) {
    if (post.find(key) != nullptr) post.drop(key);
  }
}

}  // namespace hadal
