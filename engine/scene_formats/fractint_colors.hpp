#pragma once

#include "engine/scene_formats/importers.hpp"
#include "engine/scene_formats/translation.hpp"

namespace hadal::detail {

// Gives whether the entry brings colours.
bool read_fractint_colors(const SourceText& source, Translation& entry);

}  // namespace hadal::detail
