#pragma once

#include "engine/scene_formats/exporters.hpp"
#include "engine/scene_formats/translation.hpp"

namespace hadal::detail {

// The escape radius, on which Kalles Fraktaler's colours depend.
double kalles_radius(const Translation& file);

// Does nothing if the file has no Colors.
void read_kalles_colors(Translation& file);

// Adds the lines of the nearest colouring, unless the scene has the default one.
void write_kalles_colors(const Scene& scene, ExportedText& result);

}  // namespace hadal::detail
