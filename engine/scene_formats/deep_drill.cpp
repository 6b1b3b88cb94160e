// DeepDrill's .ini.
#include "engine/scene_formats/importers.hpp"
#include "engine/scene_formats/translation.hpp"

namespace hadal::detail {

bool is_deep_drill(const SourceText& source) { return source.fields.has_table("location"); }

SceneFile read_deep_drill(const SourceText& source) {
  if (source.colors_only) return {};
  Translation file(source.fields.settings(), source.name);
  if (file.find("location.imag") == nullptr && file.find("location.zoom") == nullptr) {
    file.copy("view.re", "location.real");
  } else {
    file.copy_or_warn("view.re", "location.real", "0");
  }
  file.copy_or_warn("view.im", "location.imag", "0");
  file.copy_or_warn("view.zoom", "location.zoom", "1");
  file.copy_or_warn("iteration.limit", "location.depth", "800");
  if (file.find("location.escape") != nullptr) file.copy("iteration.escape_radius", "location.escape");
  if (file.find("palette.image") != nullptr) file.drop("the palette image");
  if (file.find("texture.image") != nullptr) file.drop("the texture");
  return file.finish();
}

}  // namespace hadal::detail
