#pragma once

#include "engine/video/lattice_shader.hpp"

namespace hadal::detail {

// What all frames of a video share.
struct VideoPlan {
  ZoomPath path;
  Survey survey;
  LatticeShader shader;
};

// Computes the reference orbits, and surveys the path on all ranks, within the job's memory. Every rank gets the same
// plan. The scene is the path's, with its script. Reports Phase::reference and Phase::survey.
// Throws Cancelled, or JobError.
VideoPlan plan_video(const Scene& scene, ZoomPath path, Job job);

}  // namespace hadal::detail
