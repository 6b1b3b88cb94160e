#pragma once

#include "engine/formats/importers.hpp"
#include "engine/formats/translation.hpp"

namespace hadal::detail {

// Gives whether the entry brings colours.
bool read_fractint_colors(const SourceText& source, Translation& entry);

}  // namespace hadal::detail
