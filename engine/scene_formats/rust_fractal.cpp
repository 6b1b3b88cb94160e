// rust-fractal's locations and palettes, both .toml.
#include "engine/scene/palettes.hpp"
#include "engine/scene/toml.hpp"
#include "engine/scene_formats/importers.hpp"
#include "engine/scene_formats/translation.hpp"
#include "engine/text/text.hpp"

namespace hadal::detail {
namespace {

void read_flat_location(Translation& file) {
  if (const Setting* type = file.find("fractal_type"); type != nullptr && word_of(*type) != "mandelbrot") {
    file.refuse_formula(word_of(*type) == "burningship" ? "the Burning Ship" : excerpt(type->value), "fractal_type");
  }
  file.check_power("fractal_power");
  file.copy_or_warn("view.re", "real", "-0.75");
  file.copy_or_warn("view.im", "imag", "0");
  file.copy_or_warn("view.zoom", "zoom", "1");
  file.copy_or_warn("iteration.limit", "iterations", "1000");
  file.turn(file.number("rotate"), true, "rotate");
}

void read_colors(Translation& file) {
  std::vector<SrgbBytes> colors = read_triples(file.need("palette"), max_color_stops);
  if (colors.size() > 1 && colors.back() == colors.front()) colors.pop_back();
  file.set_palette(colors, "oklab", "palette");
  file.approximate("the curve through the colours");
  file.set("color.source", "smooth", "palette");
  file.set("color.transfer", "linear", "palette");
  file.set("color.shift", "0", "palette");
  constexpr std::string_view span = "palette_iteration_span";
  file.set_number("color.density", 1 / file.number(span, 100, {"1e-15", "1e18"}), span);
  file.copy("color.offset", "palette_offset", "0");
}

}  // namespace

bool is_rust_fractal(const SourceText& source) {
  const Fields& fields = source.fields;
  // A list of numbers, and not of a native palette's strings.
  const bool has_palette = fields.value("palette").starts_with('[') && source.text.find("\"#") == std::string::npos;
  return fields.has_string("real") || fields.has_string("imag") || fields.has("fractal_type") ||
         fields.has("fractal_power") || has_palette || (fields.has("real", '=') && fields.has("rotate", '='));
}

SceneFile read_rust_fractal(const SourceText& source) {
  Translation file(read_toml(source.text, source.name), source.name);
  const bool has_palette = file.find("palette") != nullptr;
  const bool has_location =
      file.find("real") != nullptr || file.find("imag") != nullptr || file.find("zoom") != nullptr;
  if (!source.colors_only && (has_location || !has_palette)) read_flat_location(file);
  if (has_palette) read_colors(file);
  return file.finish();
}

}  // namespace hadal::detail
