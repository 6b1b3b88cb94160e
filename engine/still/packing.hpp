#pragma once

#include <string>

#include "engine/image_files/exr.hpp"
#include "engine/still/still.hpp"

namespace hadal::detail {

// A resume file names this. Later releases must finish what this one began, so a change to the layout or the packing of
// pieces needs a new revision, and must go on making the old one for a file that names it.
constexpr int piece_revision = 1;

// A piece is all that one band adds to the files: its smooth counts if they are wanted, and then its rows of the
// picture. Any threads may call this at once.
std::string pack_band(const Still& still, int index, const Band& band);

// The start of a PNG that carries its scene.
std::string scene_png_head(const Scene& scene);

ExrJoiner exr_joiner(const Still& still);

// The whole file in memory. Throws Cancelled, or JobError if it does not fit.
std::string render_png(const Scene& scene, const Job& job);

}  // namespace hadal::detail
