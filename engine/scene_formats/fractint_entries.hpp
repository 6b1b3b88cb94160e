#pragma once

#include "engine/scene_formats/importers.hpp"

namespace hadal::detail {

// The `key=value` words of the entry of a .par file that the source names, or of its only one. Throws InputError,
// which lists the entries if none is chosen.
Settings read_fractint_entry(const SourceText& source);

}  // namespace hadal::detail
