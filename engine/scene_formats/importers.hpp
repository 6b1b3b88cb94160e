#pragma once

#include <functional>
#include <optional>
#include <string>
#include <string_view>

#include "engine/scene_formats/fields.hpp"
#include "engine/scene_formats/scene_file.hpp"

namespace hadal::detail {

// A file's text, and what is wanted of it.
struct SourceText {
  std::string text;  // Plain.
  std::string name;  // Printable.
  Fields fields;
  std::optional<std::string> entry;
  bool colors_only = false;  // If so, the location and the formula are not looked at.
  // The text of a file of this name in the same folder, if it may be read.
  std::function<std::optional<std::string>(const std::string&)> read_beside;
};

// Each format is told by its content. Its reader throws InputError.
bool is_surely_fraktaler(const SourceText& source);  // By more than a power, which a native scene may have too.
bool is_fraktaler(const SourceText& source);
SceneFile read_fraktaler(const SourceText& source);

bool is_deep_drill(const SourceText& source);
SceneFile read_deep_drill(const SourceText& source);

bool is_rust_fractal(const SourceText& source);
SceneFile read_rust_fractal(const SourceText& source);

bool is_imagina(const SourceText& source);
SceneFile read_imagina(const SourceText& source);

// Also the first lines of such a file, as people paste them.
bool is_kalles(const SourceText& source);
SceneFile read_kalles(const SourceText& source);

// An entry with a place or a formula outweighs whatever the file's comments and formulas look like.
bool is_surely_fractint(const SourceText& source);
bool is_fractint(const SourceText& source);
SceneFile read_fractint(const SourceText& source);

bool is_fractint_map(const SourceText& source);
SceneFile read_fractint_map(const SourceText& source);

}  // namespace hadal::detail
