#pragma once

#include <vector>

#include "engine/job/job.hpp"
#include "engine/scene/scene.hpp"
#include "engine/video/camera_stretch.hpp"

namespace hadal::detail {

// How a dive comes from no stretch at the whole set to the scene's stretch at the scene's zoom. The logarithm of the
// stretch rises in equal steps, each of which is spread over a few doublings about a depth of its own.
struct StretchEasing {
  CameraStretch full;
  double first_depth = 0;
  double last_depth = 0;
  std::vector<double> steps{};  // Their depths. Without any, the stretch is full at all depths.

  [[nodiscard]] CameraStretch at(double depth) const;
};

// Its steps come as late as they can.
StretchEasing make_easing(const CameraStretch& full, double first_depth, double last_depth);

// Moves the steps up to the depths at which the formula squeezes the picture about the scene's centre. The root
// iterates the centre, and all ranks get the result. Throws Cancelled.
void follow_squeeze(StretchEasing& easing, const Scene& scene, const Job& job);

}  // namespace hadal::detail
