#pragma once

#include <memory>
#include <vector>

#include "engine/iteration/render_plan.hpp"
#include "engine/video/script.hpp"

namespace hadal::detail {

// A script, and one reference orbit for each of its places.
struct ZoomPath {
  Scene scene;  // Without its video.
  Script script;
  std::vector<std::shared_ptr<const ReferenceOrbit>> orbits{};  // Null where doubles reach as deep as the place goes.
};

// It has no orbits yet. Throws InputError.
ZoomPath make_zoom_path(Scene scene);

// Computes the orbits on the root, and gives them to all ranks. All are held at once; gives the memory that they leave.
// Reports Phase::reference. Throws Cancelled, or JobError.
std::int64_t add_orbits(ZoomPath& path, const Job& job);

// Plans a view at or near a place on that place's orbit. Its viewport has the rotation of the scene and not of the
// view, so that the light turns with the picture. Without a limit it finds one.
RenderPlan plan_view(const ZoomPath& path, std::size_t place, const View& view, const ImageSettings& size,
                     std::optional<std::int64_t> limit, const Job& job);

// The view of a place at some depth.
View view_at(const ZoomPath& path, std::size_t place, double depth, const CameraStretch& stretch);

// A ring of the exponential map reaches from radius 2^-octave in the plane to half of that, before it is stretched.
struct RingPlan {
  RenderPlan plan;
  double radius;  // In the plan's pixels.
};

// Its pixels are as fine as the ring's innermost cells, or as those of the place's deepest frame.
RingPlan plan_ring(const ZoomPath& path, std::size_t place, const CameraStretch& stretch, double octave, int columns,
                   std::int64_t limit, const Job& job);

}  // namespace hadal::detail
