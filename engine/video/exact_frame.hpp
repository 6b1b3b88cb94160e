#pragma once

#include "engine/video/lattice_sampler.hpp"
#include "engine/video/video_plan.hpp"

namespace hadal::detail {

// The most points that a pixel of a frame gets when it is iterated on its own. If `exact` is false, the frame stands
// between reprojected ones.
int exact_frame_samples(const Script& script, std::int64_t frame, const ImageSettings& size, bool exact);

// Iterates a frame on its own. With an open shutter, each of its samples is taken at another time.
void render_exact_frame(const VideoPlan& video, std::int64_t frame, const ImageSettings& size, bool exact,
                        const ColorSink& sink, const Job& job);

}  // namespace hadal::detail
