#pragma once

#include "engine/scene_formats/importers.hpp"
#include "engine/scene_formats/translation.hpp"

namespace hadal::detail {

// The `key=value` words of the entry of a .par file that the source names, or of its only one. Throws InputError,
// which lists the entries if none is chosen.
Settings read_fractint_entry(const SourceText& source);

// Gives whether the entry brings colours.
bool read_fractint_colors(const SourceText& source, Translation& entry);

}  // namespace hadal::detail
