// Kalles Fraktaler's .kfr and .kfp, and the first lines of one as people paste them.
#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

#include "engine/scene/number_text.hpp"
#include "engine/scene_formats/importers.hpp"
#include "engine/scene_formats/kalles_colors.hpp"
#include "engine/scene_formats/post.hpp"
#include "engine/text/text.hpp"
#include "hadal/errors.hpp"

namespace hadal::detail {
namespace {

// A start, one stanza that is repeated once, and one line of two operands, of which the first is z^2.
constexpr std::string_view plain_hybrid = "0/1|0,0,0,0,2,1,0;0,0,0,0,0,0,0;0";

// Whether the text is the program's own, and no pasted location.
bool is_whole_file(const Fields& fields) {
  constexpr auto keys = std::to_array<std::string_view>(
      {"iterdiv", "colors", "colormethod", "smoothmethod", "fractaltype", "hybridformula", "bailoutradiuspreset"});
  return std::any_of(keys.begin(), keys.end(), [&](std::string_view key) { return fields.has(key, ':'); });
}

std::string name_of_type(double type) {
  constexpr auto names =
      std::to_array<std::string_view>({"Burning Ship", "Buffalo", "Celtic", "Mandelbar", "Mandelbar Celtic",
                                       "Perpendicular Mandelbrot", "Perpendicular Burning Ship"});
  if (type < 1 || type > static_cast<double>(names.size())) return fmt::format("FractalType {}", type);
  return fmt::format("the {}", names[static_cast<std::size_t>(type) - 1]);
}

// What differs from the plain one only in its first operand has a name.
std::string name_of_hybrid(std::string_view hybrid) {
  constexpr std::size_t power = plain_hybrid.find('2');
  if (hybrid.size() != plain_hybrid.size() || hybrid.substr(power + 1) != plain_hybrid.substr(power + 1)) {
    return "a hybrid formula";
  }
  if (hybrid.starts_with("0/1|1,1,")) return "the Burning Ship";
  if (hybrid.starts_with("0/1|0,0,0,1,")) return "the Mandelbar";
  if (!hybrid.starts_with(plain_hybrid.substr(0, power))) return "a hybrid formula";
  return fmt::format("power {}", printable(hybrid.substr(power, 1)));
}

void check_formula(const Translation& file) {
  if (file.flag("UseHybridFormula")) {
    std::string hybrid = word_of(file.need("HybridFormula"));
    std::erase(hybrid, ' ');
    if (hybrid != plain_hybrid) file.refuse_formula(name_of_hybrid(hybrid), "HybridFormula");
  } else if (const double type = file.number("FractalType"); type != 0) {
    file.refuse_formula(name_of_type(type), "FractalType");
  } else {
    file.check_power("Power");
  }
  for (const char* seed : {"SeedR", "SeedI"}) {
    if (file.number(seed) != 0) file.refuse_formula("a set with a seed other than 0", seed);
  }
}

// The first of the keys that the file has, or else the first.
std::string_view spelling(const Translation& file, std::initializer_list<std::string_view> keys) {
  const auto* found = std::find_if(keys.begin(), keys.end(), [&](auto key) { return file.find(key) != nullptr; });
  return found == keys.end() ? *keys.begin() : *found;
}

// `what` is what two different values would be.
void check_once(const Translation& file, std::string_view key, std::string_view what) {
  const Setting* last = file.find(key);
  for (const Setting& other : file.foreign()) {
    if (last != nullptr && same_word(other.key, key) && !other.value.empty() && other.value != last->value) {
      throw InputError(fmt::format("{}: a second {} starts here; keep one in each file", last->origin, what));
    }
  }
}

void read_view(Translation& file, bool pasted) {
  // In a whole file, "real" and "imag" are weights of the bailout.
  const std::string_view re = pasted ? spelling(file, {"Re", "Real"}) : "Re";
  const std::string_view im = pasted ? spelling(file, {"Im", "Imag", "Imaginary"}) : "Im";
  const std::string_view limit = limit_key(file);
  check_once(file, re, "location");
  if (pasted) {
    for (const std::string_view key : {im, std::string_view("Zoom"), limit}) check_once(file, key, key);
  }
  file.copy("view.re", re);
  const std::string& imaginary = file.need(im).value;
  file.set("view.im", imaginary.substr(0, imaginary.size() - (imaginary.ends_with('i') ? 1 : 0)), im);
  file.copy("view.zoom", "Zoom");
  file.copy("iteration.limit", limit, pasted ? "auto" : "200");

  const bool points_up = file.flag("ImagPointsUp");
  const std::string_view key = spelling(file, {"RotateAngle", "Rotate", "Rotation"});
  // The program writes Rotate in radians, and Ratio beside it. People write degrees.
  const bool radians = key == "Rotate" && (!pasted || file.find("Ratio") != nullptr);
  const double angle = file.number(key) * (radians ? -180 / std::numbers::pi : 1);
  if (key == "Rotate" && !radians && angle != 0 && std::abs(angle) < 2 * std::numbers::pi) {
    refuse(file.need(key), "given as Rotation, in degrees, since it could be radians");
  }
  file.turn(points_up ? -angle : angle, !points_up, key);
  if (file.number("StretchAmount") != 0) file.drop("the skew");
  if (file.flag("ExponentialMap")) file.drop("the exponential map");
}

void read_bailout(Translation& file) {
  file.set_number("iteration.escape_radius", kalles_radius(file), "BailoutRadiusCustom");
  // The presets are the norms 1, 2 and infinity, and a custom one.
  const double preset = file.number("BailoutNormPreset", 1);
  const double norm = preset == 3 ? file.number("BailoutNormCustom", 2) : preset + 1;
  if (norm == 1) file.set("iteration.escape_norm", "manhattan", "BailoutNormPreset");
  if (norm != 1 && norm != 2) file.drop("the bailout norm");
  if (file.number("real", 1) != 1 || file.number("imag", 1) != 1) file.drop("the bailout weights");
}

}  // namespace

bool is_kalles(const SourceText& source) {
  const Fields& fields = source.fields;
  if (is_whole_file(fields)) return true;
  // These are a native scene that lacks its [view].
  if (fields.has_table("image") || fields.has_table("video")) return false;
  const auto has_number = [&](std::string_view key) { return continues_number(fields.value(key)); };
  return has_number("re") || has_number("real") || fields.has("im") || fields.has("imag") || fields.has("zoom", ':');
}

SceneFile read_kalles(const SourceText& source) {
  Translation file(without_prose(source.fields), source.name);
  const bool pasted = !is_whole_file(source.fields);
  const bool has_view = source.fields.has("re") || source.fields.has("im") || source.fields.has("zoom");
  if (!source.colors_only && (has_view || file.find("Colors") == nullptr)) {
    check_formula(file);
    if (pasted) check_post(file);
    read_view(file, pasted);
    if (!pasted) read_bailout(file);
  }
  if (!pasted) read_kalles_colors(file);
  if (file.flag("UseOpenGL")) file.drop("the shader");
  return file.finish();
}

ExportedText kalles_text(const Scene& scene) {
  check_exportable(scene, "a .kfr file");
  const View& view = scene.view;
  const Escape& escape = scene.iteration.escape;
  ExportedText result;
  const auto add = [&](std::string_view key, const auto& value) {
    result.text += fmt::format("{}: {}\r\n", key, value);
  };
  std::string zoom = view.zoom.text();
  std::replace(zoom.begin(), zoom.end(), 'e', 'E');
  add("Re", view.re.text());
  add("Im", view.im.text());
  add("Zoom", zoom);
  add("Iterations", scene.iteration.limit.value_or(0));
  add("RotateAngle", (view.flip ? view.rotation : -view.rotation) + 0.0);
  add("ImagPointsUp", view.flip ? 0 : 1);
  add("BailoutRadiusPreset", escape.radius == 10000 ? 0 : escape.radius == 2 ? 1 : 3);
  add("BailoutRadiusCustom", escape.radius);
  add("BailoutNormPreset", escape.norm == EscapeNorm::manhattan ? 0 : 1);
  // What a file leaves out, Kalles Fraktaler may keep from the one before.
  for (const char* key : {"StretchAngle", "StretchAmount", "SmoothMethod", "SmoothingMethod", "FractalType",
                          "UseHybridFormula", "SeedR", "SeedI"}) {
    add(key, 0);
  }
  add("Power", 2);
  add("real", 1);
  add("imag", 1);
  write_kalles_colors(scene, result);
  add("Version", 2150500);
  return result;
}

}  // namespace hadal::detail
