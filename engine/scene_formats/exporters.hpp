#pragma once

#include <string>
#include <vector>

#include "engine/scene/scene.hpp"

namespace hadal::detail {

struct ExportedText {
  std::string text;
  std::vector<std::string> lost;  // What changes the picture and is not kept, as nouns: "the colours".
};

// A scene as another program's file, with every digit. The scene has a limit.
ExportedText kalles_text(const Scene& scene);
ExportedText fraktaler_text(const Scene& scene);

}  // namespace hadal::detail
