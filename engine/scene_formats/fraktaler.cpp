// Fraktaler 3's .f3.toml.
#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "engine/scene/scene_text.hpp"
#include "engine/scene/toml.hpp"
#include "engine/scene_formats/exporters.hpp"
#include "engine/scene_formats/importers.hpp"
#include "engine/scene_formats/translation.hpp"
#include "engine/text/text.hpp"

namespace hadal::detail {
namespace {

// One [[formula]] block.
struct Block {
  bool abs_x = false;
  bool abs_y = false;
  bool neg_x = false;
  bool neg_y = false;
  double power = 2;
  std::string other{};  // An operation that none of the above describes.

  bool operator==(const Block&) const = default;
};

Block block_of_opcodes(std::string_view opcodes) {
  Block block{.power = 1};
  double stored = 1;
  while (!opcodes.empty()) {
    const std::string_view code = trim(take_until(opcodes, ' '));
    if (code == "store") {
      stored = block.power;
    } else if (code == "sqr" || code == "mul") {
      block.power += code == "sqr" ? block.power : stored;
    } else if (block.power == 1 && (code == "absx" || code == "absy")) {
      (code == "absx" ? block.abs_x : block.abs_y) = true;
    } else if (block.power == 1 && (code == "negx" || code == "negy")) {
      (code == "negx" ? block.neg_x : block.neg_y) = true;
    } else if (!code.empty() && !(code == "add" && opcodes.empty())) {
      block.other = code;
    }
  }
  return block;
}

Block block_of(const Translation& keys) {
  if (const Setting* opcodes = keys.find("formula.opcodes")) return block_of_opcodes(word_of(*opcodes));
  return {keys.flag("formula.abs_x"), keys.flag("formula.abs_y"), keys.flag("formula.neg_x"),
          keys.flag("formula.neg_y"), keys.number("formula.power", 2)};
}

std::string name_of_block(const Block& block) {
  if (!block.other.empty()) return "a formula with the operation " + excerpt(block.other);
  if (block.abs_x && block.abs_y) return "the Burning Ship";
  if (block.abs_x || block.abs_y) return block.abs_x ? "a formula with abs_x" : "a formula with abs_y";
  if (block.neg_x || block.neg_y) return block.neg_x ? "a formula with neg_x" : "the Mandelbar";
  return fmt::format("power {}", block.power);
}

void check_formula_blocks(const Translation& file) {
  std::vector<Settings> blocks(1);
  for (const Setting& setting : file.foreign()) {
    if (setting.key == "formula" && !blocks.back().empty()) blocks.emplace_back();
    if (setting.key == "formula" || table_of(setting.key) == "formula") blocks.back().push_back(setting);
  }
  const Block first = block_of({blocks.front(), ""});
  const auto differs = [&](const Settings& keys) { return block_of({keys, ""}) != first; };
  if (std::any_of(blocks.begin(), blocks.end(), differs)) file.refuse_formula("a hybrid formula", "formula");
  if (first != Block{}) file.refuse_formula(name_of_block(first), "formula");
}

// Fraktaler 3 takes a number without a point for one of the wrong type.
std::string with_point(double value) {
  std::string text = toml_value(value + 0.0);
  if (text.find('.') == std::string::npos) text.insert(std::min(text.find('e'), text.size()), ".0");
  return text;
}

bool has_fraktaler_key(const Fields& fields) {
  constexpr auto keys = std::to_array<std::string_view>(
      {"bailout.iterations", "bailout.escape_radius", "bailout.maximum_reference_iterations",
       "bailout.maximum_perturb_iterations", "transform.rotate", "transform.reflect", "transform.stretch_amount",
       "transform.exponential_map", "formula.opcodes", "formula.abs_x", "formula.abs_y", "formula.neg_x",
       "formula.neg_y", "image.subframes"});
  // DeepDrill has these two as well, but never in braces.
  const auto in_braces = [&](std::string_view key) { return fields.has_in_table(key) && !fields.has(key); };
  return in_braces("location.real") || in_braces("location.imag") ||
         std::any_of(keys.begin(), keys.end(), [&](auto key) { return fields.has_in_table(key); });
}

}  // namespace

bool is_surely_fraktaler(const SourceText& source) {
  const Fields& fields = source.fields;
  return fields.has_string("program") || fields.has_table("location") || has_fraktaler_key(fields) ||
         holds_any(source.text, {"[[formula]]", "[[ formula ]]"});
}

bool is_fraktaler(const SourceText& source) {
  const Fields& fields = source.fields;
  if (fields.has_string("program")) return true;
  if (fields.has("re") || fields.has("im") || fields.has("zoom")) return false;
  if (has_fraktaler_key(fields) || fields.has_in_table("formula.power")) return true;
  // DeepDrill has the same table, but no need of quotes.
  const bool quoted =
      fields.has_string("location.real") || fields.has_string("location.imag") || fields.has_string("location.zoom");
  return quoted && !fields.has("location.depth");
}

SceneFile read_fraktaler(const SourceText& source) {
  if (source.colors_only) return {};
  Translation file(read_toml(source.text, source.name), source.name);
  check_formula_blocks(file);
  file.copy("view.re", "location.real", "0");
  file.copy("view.im", "location.imag", "0");
  file.copy("view.zoom", "location.zoom", "1");
  const bool reflect = file.flag("transform.reflect");
  file.turn(file.number("transform.rotate") * (reflect ? -1 : 1), reflect, "transform.rotate");
  file.copy("iteration.limit", "bailout.iterations", "1024");
  file.copy("iteration.escape_radius", "bailout.escape_radius", "625");
  file.copy("image.width", "image.width", "1024");
  file.copy("image.height", "image.height", "576");
  const double subframes = file.number("image.subframes", 1);
  if (subframes == 0 || subframes > 1024) file.approximate("the number of subframes");  // 0 means without end.
  file.set_number("image.samples", subframes == 0 ? 1 : std::min(subframes, 1024.0), "image.subframes");
  if (file.number("transform.stretch_amount") != 0) file.drop("the skew");
  if (file.flag("transform.exponential_map")) file.drop("the exponential map");
  if (file.find("colour.shader") != nullptr) file.drop("the shader");
  return file.finish();
}

ExportedText fraktaler_text(const Scene& scene) {
  check_exportable(scene, "a .f3.toml file");
  const View& view = scene.view;
  ExportedText result{"program = \"fraktaler-3\"\n", {}};
  const auto add = [&](std::string_view key, const std::string& value) {
    result.text += fmt::format("{} = {}\n", key, value);
  };
  add("location.real", toml_value(view.re));
  add("location.imag", toml_value(view.im));
  add("location.zoom", toml_value(view.zoom));
  for (const char* key : {"bailout.iterations", "bailout.maximum_reference_iterations",
                          "bailout.maximum_perturb_iterations", "bailout.maximum_bla_steps"}) {
    add(key, toml_value(scene.iteration.limit.value_or(0)));
  }
  add("bailout.escape_radius", with_point(scene.iteration.escape.radius));
  add("transform.reflect", toml_value(view.flip));
  add("transform.rotate", with_point(view.flip ? -view.rotation : view.rotation));
  add("image.width", toml_value(scene.image.width));
  add("image.height", toml_value(scene.image.height));
  add("image.subframes", toml_value(scene.image.samples));
  if (scene.iteration.escape.norm != EscapeNorm::euclidean) result.lost.emplace_back("the escape norm");
  if (scene.color != ColorSettings{}) result.lost.emplace_back("the colours");
  return result;
}

}  // namespace hadal::detail
