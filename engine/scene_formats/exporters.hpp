#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "engine/scene/scene.hpp"

namespace hadal::detail {

struct ExportedText {
  std::string text;
  std::vector<std::string> lost;  // What changes the picture and is not kept, as nouns: "the colours".
};

// Throws InputError for another formula, a Julia set or a stretch, without which the file would show another place.
// `file` is what the message calls it.
void check_exportable(const Scene& scene, std::string_view file);

// A scene as another program's file, with every digit. The scene has a limit. Each throws as check_exportable does.
ExportedText kalles_text(const Scene& scene);
ExportedText fraktaler_text(const Scene& scene);

}  // namespace hadal::detail
