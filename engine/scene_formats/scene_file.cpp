#include "engine/scene_formats/scene_file.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <filesystem>

#include "engine/scene/keys.hpp"
#include "engine/scene/toml.hpp"
#include "engine/scene/values.hpp"
#include "engine/scene_formats/image_text.hpp"
#include "engine/scene_formats/importers.hpp"
#include "engine/text/encoding.hpp"
#include "engine/text/text.hpp"

namespace hadal::detail {
namespace {

namespace fs = std::filesystem;

// Fraktaler 3 has a power in a table of this name too.
bool has_native_formula(const SourceText& source) {
  const auto is_native_key = [&](const Key& key) {
    return source.fields.has_in_table(key.name) && (key.name != "formula.power" || !is_surely_fraktaler(source));
  };
  return std::ranges::any_of(formula_keys(), is_native_key);
}

bool is_native(const SourceText& source) {
  const Fields& fields = source.fields;
  return fields.has("format", '=') || fields.has_table("view") || fields.has_table("iteration") ||
         fields.has_table("color") || fields.has_table("keyframe") || has_native_formula(source);
}

// A native scene whose [view] is missing or misspelt. Read as another program's, it would silently draw another place.
bool is_mistyped_native(const SourceText& source) {
  const Fields& fields = source.fields;
  const auto is_in_table = [&](std::string_view name) { return !fields.table_with(name).empty(); };
  const auto is_anywhere = [&](std::string_view name) { return fields.has(name, '=') || is_in_table(name); };
  const auto is_quoted = [&](std::string_view key) { return fields.has_as_typed(key) && fields.has_string(key); };
  constexpr auto own = std::to_array<std::string_view>(
      {"flip", "re_min", "re_max", "im_min", "im_max", "escape_norm", "julia_re", "julia_im"});
  const auto is_named = [&](const NamedFormula& named) {
    return same_word(unquoted(fields.value("name")), named.name);
  };
  // Other texts have a name or steps too, and one that names the Mandelbrot set is drawn rightly.
  const bool stray_formula =
      (fields.has("name", '=') && std::any_of(named_formulas.begin() + 1, named_formulas.end(), is_named)) ||
      (fields.has("steps", '=') && holds_any(fields.value("steps"), {"^", "["}));
  const bool stray_zoom = is_in_table("zoom") && !fields.has_table("location") && fields.table_with("zoom") != "newton";
  const bool has_native_key = std::any_of(own.begin(), own.end(), is_anywhere) || is_in_table("re") ||
                              is_in_table("im") || stray_zoom || stray_formula || is_quoted("re") || is_quoted("im") ||
                              fields.has_as_typed("rotation");
  return has_native_key && !is_fractint(source);
}

SceneFile read_native(const SourceText& source) { return {read_toml(source.text, source.name), {}}; }

struct Format {
  bool (*recognises)(const SourceText&);
  SceneFile (*read)(const SourceText&);
};

constexpr Format native{is_native, read_native};

// The first that recognises a text reads it.
constexpr auto formats = std::to_array<Format>({
    {is_surely_fractint, read_fractint},
    native,
    {is_mistyped_native, read_native},
    {is_fraktaler, read_fraktaler},
    {is_deep_drill, read_deep_drill},
    {is_rust_fractal, read_rust_fractal},
    {is_imagina, read_imagina},
    {is_kalles, read_kalles},
    {is_fractint, read_fractint},
    {is_fractint_map, read_fractint_map},
});

// What is asked of a file.
struct Request {
  std::string path;
  std::optional<std::string> entry;
  bool colors_only = false;
  bool on_disk = false;
};

bool has_extension(std::string_view path, std::initializer_list<std::string_view> extensions) {
  const std::string name = lowercase(path);
  return std::any_of(extensions.begin(), extensions.end(), [&](auto end) { return name.ends_with(end); });
}

struct FileText {
  std::string text;
  bool in_image = false;
};

FileText read_text(InputFile& file) {
  std::string bytes = file.read_up_to(image_signature_size);
  if (bytes.starts_with("\xffIMPV")) file.refuse("this is Imagina's binary format; save the location as .imt");
  if (bytes.starts_with("KFB")) file.refuse("a .kfb file holds no location; open the .kfr that goes with it");
  std::optional<std::string> in_image = read_image_text(bytes, file);
  if (!in_image) bytes += file.read_up_to(max_text_size);
  if (bytes.size() > max_text_size) {
    file.refuse(fmt::format("larger than the limit of {} MB for a scene", max_text_size >> 20));
  }
  std::optional<std::string> text = decode_text(in_image ? *in_image : bytes);
  if (!text) file.refuse("this is a binary file; hadal reads text, and the location in a PNG, EXR or JPEG image");
  return {std::move(*text), in_image.has_value()};
}

// Names from DOS come in either case.
std::optional<std::string> read_beside(const std::string& path, const std::string& name) {
  for (const std::string& spelling : {name, lowercase(name), lowercase(name) + ".map"}) {
    const fs::path other = fs::path(path).parent_path() / ("./" + spelling);
    std::error_code ignored;
    if (!has_extension(spelling, {".map"}) || !fs::is_regular_file(other, ignored)) continue;
    InputFile file(other);
    return read_text(file).text;
  }
  return {};
}

// Any other text is a native scene, unless its name or its place says that it is meant to be none.
const Format& format_of(const SourceText& source, const Request& request, bool in_image, const InputFile& file) {
  const auto* found = std::find_if(formats.begin(), formats.end(), [&](auto& f) { return f.recognises(source); });
  if (found != formats.end()) return *found;
  if (in_image) file.refuse("the image's comment is no location: " + excerpt(source.text));
  if (has_extension(request.path, {".kfr", ".kfp", ".kfs", ".f3.toml", ".ini", ".imt", ".im", ".par", ".map", ".png",
                                   ".exr", ".jpg", ".jpeg"})) {
    file.refuse(trim(source.text).empty() ? "the file is empty" : "holds no location or palette; is the file cut off?");
  }
  return native;
}

SceneFile read_file(InputFile& file, const Request& request) {
  auto [text, in_image] = read_text(file);
  Fields fields(text, file.name());
  // A .kfp has all that a .kfr has, and is meant for its colours alone.
  const bool colors_only = request.colors_only || has_extension(request.path, {".kfp"});
  SourceText source{std::move(text), file.name(), std::move(fields), request.entry, colors_only, {}};
  if (request.on_disk) source.read_beside = [&](const std::string& name) { return read_beside(request.path, name); };

  const Format& format = format_of(source, request, in_image, file);
  if (request.entry && format.read != read_fractint) file.refuse("only a Fractint file has entries to choose with #");
  SceneFile result = format.read(source);

  const auto is_other = [](const Setting& setting) { return table_of(setting.key) != "color"; };
  if (colors_only) std::erase_if(result.settings, is_other);
  if (colors_only && result.settings.empty()) file.refuse("holds no colours that hadal can read");
  if (!request.colors_only && format.read != read_native &&
      std::none_of(result.settings.begin(), result.settings.end(), is_other)) {
    result.warnings.push_back(file.name() + ": this is a palette, and holds no location; --palette takes one");
  }
  return result;
}

// Splits FILE#NAME at the first # that leaves a file, unless the whole is one.
template <class IsFile>
Request request_for(std::string_view name, bool colors_only, IsFile is_file) {
  std::size_t mark = is_file(name) ? std::string_view::npos : name.find('#');
  while (mark != std::string_view::npos && !is_file(name.substr(0, mark))) mark = name.find('#', mark + 1);
  Request request{std::string(name.substr(0, mark)), {}, colors_only};
  if (mark != std::string_view::npos) request.entry = name.substr(mark + 1);
  return request;
}

SceneFile read_path(const std::string& path, bool colors_only) {
  Request request = request_for(path, colors_only, [](std::string_view name) {
    std::error_code ignored;
    return name == "-" || (fs::exists(name, ignored) && !fs::is_directory(name, ignored));
  });
  request.on_disk = request.path != "-";
  InputFile file(request.path);
  return read_file(file, request);
}

SceneFile read_bytes(std::string_view bytes, std::string_view name, bool colors_only) {
  const Request request = request_for(name, colors_only, [](auto start) { return has_extension(start, {".par"}); });
  InputFile file(bytes, request.path);
  return read_file(file, request);
}

}  // namespace

SceneFile read_scene_file(const std::string& path) { return read_path(path, false); }
SceneFile read_palette_file(const std::string& path) { return read_path(path, true); }
SceneFile read_scene_bytes(std::string_view bytes, std::string_view name) { return read_bytes(bytes, name, false); }
SceneFile read_palette_bytes(std::string_view bytes, std::string_view name) { return read_bytes(bytes, name, true); }

}  // namespace hadal::detail
