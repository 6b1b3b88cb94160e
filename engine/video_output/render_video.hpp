#pragma once

#include "engine/video_output/video_output.hpp"

namespace hadal::detail {

// Sets the request's encoding and pixel format, from its scene and from whether it is a draft. The container is empty
// for a folder. Throws InputError.
void choose_formats(VideoRequest& request, const std::string& container);

// They are called on the root, one call at a time.
struct VideoCallbacks {
  // Before any work, with the number of the request's frames that earlier runs have made.
  std::function<void(std::int64_t kept)> on_start;
  // Once for each new frame, with its depth and the estimated share of this run's work that is done.
  std::function<void(std::int64_t frame, double depth, double share)> on_frame;
};

// Makes the frames that the output lacks, on all ranks, and finishes it. Gives what this rank spent, or nothing if no
// frame was missing. Reports the phases of plan_video, and the start of Phase::frames.
// Throws InputError, JobError or Cancelled.
std::optional<VideoStats> render_video(const VideoRequest& request, const VideoCallbacks& callbacks, const Job& job);

}  // namespace hadal::detail
