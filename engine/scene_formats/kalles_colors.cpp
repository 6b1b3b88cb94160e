// Kalles Fraktaler takes the colour at f(value) / IterDiv + ColorOffset from a table of 1024.
#include "engine/scene_formats/kalles_colors.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "engine/scene/palettes.hpp"
#include "engine/shading/palette.hpp"

namespace hadal::detail {
namespace {

constexpr int table_size = 1024;
// Its distances and slopes go by the picture's width over 640, and hadal's by the height. Its files hold no size.
constexpr double width_factor = 16.0 / 9 / 640;
constexpr double steepness_per_power = 100 * width_factor / std::numbers::ln2;

struct Method {
  int number = 0;       // ColorMethod.
  int differences = 0;  // How a distance is found.
  bool flat = false;
};

// A method's f is origin + scale * transfer(source + shift).
struct Curve {
  ColorSource source;
  ColorTransfer transfer;
  double degree = 2;
  double shift = 0;
  double scale = 1;  // 0 if only fitting it to the view comes near.
  double origin = 0;
};

// What the distance methods colour by, for each unit of hadal's source. Differences of neighbours measure the count's
// gradient, which is 1 / (distance * ln 2); method 0 sums four directions, whose cosines average 2 / pi.
double distance_factor(int differences) {
  using namespace std::numbers;
  if (differences == 7) return width_factor;
  return width_factor * (differences == 0 ? sqrt2 * 8 / pi : 2 * sqrt2) / ln2;
}

Curve curve_of(const Method& method, double radius) {
  using enum ColorTransfer;
  const ColorSource count = method.flat ? ColorSource::bands : ColorSource::smooth;
  const double shift = method.flat ? -1 : Formula().smooth_count_offset(radius) - 1;
  const double factor = distance_factor(method.differences);
  switch (method.number) {
    case 1:
      return {count, root, 2, shift};
    case 2:
      return {count, root, 3, shift};
    case 3:
      return {count, log, 2, shift};
    case 4:
      return {count, linear, 2, shift, 0};
    case 5:
      return {ColorSource::distance, linear, 2, 0, factor};
    case 7:
      return {ColorSource::distance, log, 2, 1 / factor, 1, std::log(factor)};
    case 8:
      return {ColorSource::distance, root, 2, 0, std::sqrt(factor)};
    case 9:
    case 10:
      return {count, log, 2, shift, 0};
    case 11:
      return {count, root, 4, shift};
    default:
      return {count, linear, 2, shift};
  }
}

bool is_exact(const Method& method) {
  return method.number <= 3 || method.number == 7 || method.number == 8 || method.number == 11;
}

// Colours are listed as blue, green, red.
std::vector<SrgbBytes> read_colors(const Setting& setting) {
  std::vector<SrgbBytes> colors = read_triples(setting, table_size);
  for (SrgbBytes& color : colors) std::swap(color[0], color[2]);
  return colors;
}

std::string colors_text(const std::vector<SrgbBytes>& colors) {
  std::string text;
  for (const SrgbBytes& color : colors) text += fmt::format("{},{},{},", color[2], color[1], color[0]);
  return text;
}

std::vector<SrgbBytes> table_of_keys(const std::vector<SrgbBytes>& keys) {
  std::vector<SrgbBytes> table(table_size);
  for (std::size_t i = 0; i < table.size(); ++i) {
    const std::size_t place = i * keys.size();
    const SrgbBytes& from = keys[place / table_size];
    const SrgbBytes& to = keys[(place / table_size + 1) % keys.size()];
    const double share = (1 - std::cos(std::numbers::pi * static_cast<double>(place % table_size) / table_size)) / 2;
    for (std::size_t c = 0; c < 3; ++c) table[i][c] = static_cast<std::uint8_t>(from[c] + share * (to[c] - from[c]));
  }
  return table;
}

void read_curve(Translation& file) {
  const Method method{static_cast<int>(file.number("ColorMethod", 0, {"0", "11"})),
                      static_cast<int>(file.number("Differences", 0, {"0", "7"})), file.flag("Flat")};
  const Curve curve = curve_of(method, kalles_radius(file));
  const double turn = table_size * file.number("IterDiv", 1, {"1e-15", "1e18"});
  file.set("color.source", std::string(source_names[static_cast<std::size_t>(curve.source)]), "ColorMethod");
  file.set("color.transfer", std::string(transfer_names[static_cast<std::size_t>(curve.transfer)]), "ColorMethod");
  file.set_number("color.degree", curve.degree, "ColorMethod");
  file.set_number("color.shift", curve.shift, "ColorMethod");
  file.set("color.density", curve.scale == 0 ? "auto" : fmt::format("{}", curve.scale / turn), "IterDiv");
  file.set_number("color.offset", curve.origin / turn + file.number("ColorOffset") / table_size, "ColorOffset");
  if (!is_exact(method)) file.approximate(fmt::format("ColorMethod {}", method.number));
  if (curve.source == ColorSource::smooth && file.number("SmoothingMethod", file.number("SmoothMethod")) != 0) {
    file.approximate("the linear smoothing");
  }
}

void read_slopes(Translation& file) {
  file.set_number("color.light", std::clamp(file.number("SlopeRatio", 20) / 100, 0.0, 1.0), "SlopeRatio");
  file.set_number("color.light_angle", 180 - file.number("SlopeAngle", 45), "SlopeAngle");
  file.set_number("color.steepness", steepness_per_power * file.number("SlopePower", 50, {"0", "1e6"}), "SlopePower");
  file.approximate("the slopes");
}

// The method with the colouring's curve and the nearest shift, if there is one.
std::optional<Method> method_for(const ColorSettings& color, double radius) {
  std::optional<Method> best;
  const auto miss = [&](const Method& method) { return std::abs(curve_of(method, radius).shift - color.shift); };
  for (const int number : {0, 1, 2, 3, 4, 5, 7, 8, 11}) {
    for (const int differences : {7, 3, 0}) {
      const Method method{number, differences, color.source == ColorSource::bands};
      const Curve curve = curve_of(method, radius);
      const bool fits = curve.source == color.source && curve.transfer == color.transfer &&
                        (curve.transfer != ColorTransfer::root || curve.degree == color.degree) &&
                        (curve.scale == 0 ? !color.density : color.density > 0.0);
      if (fits && (!best || miss(method) < miss(*best))) best = method;
    }
  }
  return best;
}

// A count may lie right on the sharp edge of its band, so whatever is rounded must be rounded into the band.
bool has_sharp_edges(const ColorSettings& color) { return color.interpolation == ColorInterpolation::none; }

// Gives whether the lines say the same as the settings.
bool write_curve(const ColorSettings& color, double radius, std::string& text) {
  const std::optional<Method> found = method_for(color, radius);
  const Method method = found.value_or(Method{4});
  const Curve curve = curve_of(method, radius);
  const double density = found ? color.density.value_or(0) : 0;
  const double turn = std::clamp(curve.scale == 0 ? table_size : curve.scale / density, 1e-11, 1e20);
  // On a straight line, a shift is an offset.
  const bool linear = curve.transfer == ColorTransfer::linear;
  const double turns = color.offset - curve.origin / turn + (linear ? density * (color.shift - curve.shift) : 0);
  const double entries = (turns - std::floor(turns)) * table_size;
  const long offset = std::lround(has_sharp_edges(color) ? std::ceil(entries - 1e-6) : entries) % table_size;
  text += fmt::format("IterDiv: {:.15g}\r\nColorMethod: {}\r\nDifferences: {}\r\nColorOffset: {}\r\nFlat: {:d}\r\n",
                      turn / table_size, method.number, method.differences, offset, method.flat);
  return found && (linear || std::abs(curve.shift - color.shift) < 1e-6);
}

void write_palette(const ColorSettings& color, std::string& text) {
  const std::vector<ColorStop> stops = palette_stops(color);
  std::vector<SrgbBytes> keys;
  if (color.interpolation == ColorInterpolation::cosine && stops.size() <= table_size && !stops.front().position) {
    for (const ColorStop& stop : stops) keys.push_back(stop.color);
  } else {
    keys = palette_swatches(color, table_size, has_sharp_edges(color) ? 0.998F : 0.5F);
  }
  text += fmt::format("Colors: {}\r\nInteriorColor: {}\r\nSmooth: {:d}\r\n", colors_text(keys),
                      colors_text({color.interior}), !has_sharp_edges(color));
}

void write_slopes(const ColorSettings& color, std::string& text) {
  text += fmt::format("Slopes: {:d}\r\n", color.light > 0.0);
  if (!(color.light > 0.0)) return;
  text += fmt::format("SlopePower: {}\r\nSlopeRatio: {}\r\nSlopeAngle: {}\r\n",
                      std::lround(std::min(1e6, color.steepness / steepness_per_power)),
                      std::lround(100 * color.light.value_or(0)), std::lround(std::fmod(180 - color.light_angle, 360)));
}

}  // namespace

double kalles_radius(const Translation& file) {
  const double preset = file.number("BailoutRadiusPreset", file.number("SmoothMethod") == 0 ? 0 : 1);
  if (preset == 3) return file.number("BailoutRadiusCustom", 2, {"2", "1e100"});
  return preset == 0 ? 10000 : 2;
}

void read_kalles_colors(Translation& file) {
  const Setting* colors = file.find("Colors");
  if (colors == nullptr) return;
  const std::vector<SrgbBytes> keys = read_colors(*colors);
  const bool smooth = file.flag("Smooth", true);
  file.set_palette(smooth ? keys : table_of_keys(keys), smooth ? "cosine" : "none", "Colors");
  const Setting* interior = file.find("InteriorColor");
  file.set("color.interior", hex_color(interior == nullptr ? SrgbBytes{} : read_colors(*interior)[0]), "InteriorColor");
  read_curve(file);
  if (file.flag("Slopes")) read_slopes(file);
  if (file.flag("MultiColor")) file.drop("the waves");
  if (file.number("ColorPhaseStrength") != 0) file.drop("the phase colouring");
  if (file.flag("TextureEnabled")) file.drop("the texture");
}

void write_kalles_colors(const Scene& scene, ExportedText& result) {
  const ColorSettings& color = scene.color;
  if (color == ColorSettings{}) return;
  write_palette(color, result.text);
  const bool same_curve = write_curve(color, scene.iteration.escape.radius, result.text);
  write_slopes(color, result.text);
  result.text += "ColorPhaseStrength: 0\r\nMultiColor: 0\r\nTextureEnabled: 0\r\nUseOpenGL: 0\r\n";
  if (!same_curve || color.wrap != ColorWrap::cyclic) result.lost.emplace_back("the way from counts to colours");
  const bool shaded = color.source == ColorSource::smooth || color.source == ColorSource::distance;
  if (color.boundary || color.ink.value_or(shaded) > 0 || (shaded && !color.light)) {
    result.lost.emplace_back("the ink and shading");
  }
}

}  // namespace hadal::detail
