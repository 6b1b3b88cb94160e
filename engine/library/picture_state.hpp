#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "engine/still/packer.hpp"

namespace hadal::detail {

// A whole still in memory, with all that an EXR would keep of it.
struct PictureState {
  Scene scene;
  std::int64_t limit = 0;
  bool limit_settled = true;
  Field probes;
  std::vector<PaintedBand> bands;  // From the top.
  int threads = 0;
  std::int64_t memory = 0;
};

// Throws Cancelled, or JobError if it does not fit in the job's memory.
PictureState paint_whole(const Scene& scene, int threads, Job job);

// Throws JobError if a second picture does not fit.
PictureState repaint(const PictureState& original, const ColorSettings& color);

// The products are one file.
void write_picture(const PictureState& picture, Products products, const std::string& path);

}  // namespace hadal::detail
