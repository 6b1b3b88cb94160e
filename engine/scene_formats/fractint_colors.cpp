// Fractint's .map files, and `colors=` in its entries.
#include "engine/scene_formats/fractint.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <cmath>

#include "engine/scene/palettes.hpp"
#include "engine/text/text.hpp"
#include "hadal/errors.hpp"

namespace hadal::detail {
namespace {

using Colors = std::vector<SrgbBytes>;

constexpr std::size_t map_size = 256;
constexpr SrgbBytes missing_color{40, 40, 40};  // For the entries that a short map lacks.

// Removes a whole number from the front of the text.
std::optional<unsigned> take_number(std::string_view& text) {
  unsigned value = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  text.remove_prefix(static_cast<std::size_t>(end - text.data()));
  return error == std::errc{} ? std::optional(value) : std::nullopt;
}

// Whatever follows the three numbers is a comment.
std::optional<std::array<unsigned, 3>> numbers_of(std::string_view line) {
  std::array<unsigned, 3> numbers{};
  for (unsigned& number : numbers) {
    line.remove_prefix(std::min(line.find_first_not_of(" \t,"), line.size()));
    const std::optional<unsigned> taken = take_number(line);
    if (!taken) return {};
    number = *taken;
  }
  return numbers;
}

// Removes lines up to the next that is neither blank nor a comment, and gives that one.
std::string_view take_content(std::string_view& text, std::size_t& number) {
  while (!text.empty()) {
    const std::string_view line = trim(take_until(text, '\n'));
    ++number;
    if (!line.empty() && line.front() != ';' && line.front() != '#') return line;
  }
  return {};
}

Colors read_map(std::string_view text, const std::string& name) {
  Colors colors;
  for (std::size_t number = 0; colors.size() < map_size;) {
    const std::string_view line = take_content(text, number);
    if (line.empty()) break;
    const auto numbers = numbers_of(line);
    if (!numbers || *std::max_element(numbers->begin(), numbers->end()) > 255) {
      refuse({"a colour", std::string(line), fmt::format("{}:{}", name, number)}, "three numbers from 0 to 255");
    }
    std::copy(numbers->begin(), numbers->end(), colors.emplace_back().begin());
  }
  if (colors.empty()) throw InputError(name + ": holds no colours");
  return colors;
}

// Removes "#rrggbb", or three characters of six bits each.
std::optional<SrgbBytes> take_color(std::string_view& text) {
  const std::string_view code = text.substr(0, text.starts_with('#') ? 7 : 3);
  text.remove_prefix(code.size());
  if (code.size() != 3) return parse_hex_color(code);
  constexpr std::string_view digits = "0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ_`abcdefghijklmnopqrstuvwxyz";
  SrgbBytes color{};
  for (std::size_t i = 0; i < color.size(); ++i) {
    const std::size_t value = digits.find(code[i]);
    if (value == std::string_view::npos) return {};
    color[i] = static_cast<std::uint8_t>(4 * value + value / 16);
  }
  return color;
}

// Removes "<n>", which stands for n colours on the way to the next. Gives 0 if there is none.
std::optional<unsigned> take_ramp(std::string_view& text) {
  if (!text.starts_with('<')) return 0;
  text.remove_prefix(1);
  const std::optional<unsigned> length = take_number(text);
  if (!text.starts_with('>')) return {};
  text.remove_prefix(1);
  return length;
}

Colors decode_colors(const Setting& setting) {
  Colors colors;
  for (std::string_view text = setting.value; !text.empty();) {
    const std::optional<unsigned> ramp = take_ramp(text);
    const std::optional<SrgbBytes> to = take_color(text);
    if (!ramp || !to || colors.size() + *ramp >= map_size || (*ramp > 0 && colors.empty())) {
      refuse(setting, "@FILE.map, or up to 256 colours of three characters");
    }
    const SrgbBytes from = colors.empty() ? *to : colors.back();
    for (unsigned step = 1; step <= *ramp + 1; ++step) {
      const double share = step / (*ramp + 1.0);
      std::transform(from.begin(), from.end(), to->begin(), colors.emplace_back().begin(), [&](double a, double b) {
        return static_cast<std::uint8_t>(std::lround(std::lerp(a, b, share)));
      });
    }
  }
  return colors;
}

// The entry of the map that the inside takes.
std::size_t inside_of(Translation& entry) {
  const Setting* inside = entry.find("inside");
  if (inside == nullptr) return 1;
  const std::string word = word_of(*inside);
  if (word == "maxiter" || word == "-1") {
    return static_cast<std::size_t>(entry.number("maxiter", 150, {"1", "1e15"}) - 1) % (map_size - 1) + 1;
  }
  std::string_view digits = word;
  const std::optional<unsigned> index = take_number(digits);
  if (!index) entry.drop("inside=" + printable(word.substr(0, 20)));
  return index.value_or(0) % map_size;
}

// Count n takes entry (n - 1) mod 255 + 1.
void set_colors(Colors colors, Translation& entry) {
  colors.resize(map_size, missing_color);
  entry.set("color.interior", hex_color(colors[inside_of(entry)]), "inside");
  colors.erase(colors.begin());
  entry.set_palette(colors, "none", "colors");
  entry.set("color.source", "bands", "colors");
  entry.set("color.transfer", "linear", "colors");
  entry.set("color.shift", "-1", "colors");
  entry.set_number("color.density", 1.0 / (map_size - 1), "colors");
  entry.set("color.offset", "0", "colors");
}

}  // namespace

bool read_fractint_colors(const SourceText& source, Translation& entry) {
  const Setting* colors = entry.find("colors");
  if (colors == nullptr) colors = entry.find("map");
  if (colors == nullptr) return false;
  if (!colors->value.starts_with('@') && same_word(colors->key, "colors")) {
    set_colors(decode_colors(*colors), entry);
    return true;
  }
  // Only the last part of a path counts, so that a file from a stranger reaches into no other folder.
  const std::string name = colors->value.substr(colors->value.find_last_of("@/\\") + 1);
  const std::optional<std::string> map = source.read_beside ? source.read_beside(name) : std::nullopt;
  if (map) {
    set_colors(read_map(*map, printable(name)), entry);
  } else {
    entry.drop(fmt::format("the colours of {} (put that file beside this one)", excerpt(name)));
  }
  return map.has_value();
}

bool is_fractint_map(const SourceText& source) {
  std::string_view text = source.text;
  std::size_t number = 0;
  return numbers_of(take_content(text, number)).has_value();
}

SceneFile read_fractint_map(const SourceText& source) {
  Translation file({}, source.name);
  set_colors(read_map(source.text, source.name), file);
  return file.finish();
}

}  // namespace hadal::detail
