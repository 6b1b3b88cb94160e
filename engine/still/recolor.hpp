#pragma once

#include "engine/image_files/exr_reader.hpp"
#include "engine/job/job.hpp"
#include "engine/scene/scene.hpp"
#include "engine/storage/output_file.hpp"

namespace hadal::detail {

// Throws InputError unless the file has counts that can be read.
void check_counts(const ExrReader& exr);

// Colours an EXR's counts band by band, and writes a PNG with the scene's colours and depth. If the scene is `known` to
// be the file's own, the PNG carries it, and its escape radius counts. Distances that the file lacks are estimated.
// Throws InputError, JobError or Cancelled.
void recolor_exr(const ExrReader& exr, const Scene& scene, bool known, OutputFile& png, const Job& job);

}  // namespace hadal::detail
