#pragma once

#include <memory>
#include <vector>

#include "engine/iteration/render_plan.hpp"
#include "engine/video/script.hpp"

namespace hadal::detail {

struct ReferenceOrbit;

// A script, and one reference orbit for each of its places.
struct Stage {
  Scene scene;  // Without its video.
  Script script;
  std::vector<std::shared_ptr<const ReferenceOrbit>> traces{};  // Null where doubles reach as deep as the place goes.
};

// It has no traces yet. Throws InputError.
Stage make_stage(Scene scene);

// Nothing if the place needs none.
std::shared_ptr<const ReferenceOrbit> trace_place(const Stage& stage, std::size_t place, const Job& job);
// The same from the orbit_bytes of another process.
std::shared_ptr<const ReferenceOrbit> receive_trace(const Stage& stage, std::size_t place, const std::string& bytes);

// Plans a view at or near a place on that place's orbit. Its viewport has the rotation of the scene and not of the
// view, so that the light turns with the picture. Without a limit it finds one.
RenderPlan plan_view(const Stage& stage, std::size_t place, const View& view, const ImageSettings& size,
                     std::optional<std::int64_t> limit, const Job& job);

// The view of a place at some depth.
View view_at(const Stage& stage, std::size_t place, double depth);

// A ring of the exponential map reaches from radius 2^-octave in the plane to half of that.
struct RingPlan {
  RenderPlan plan;
  double radius;  // In the plan's pixels.
};

// Its pixels are as fine as the ring's innermost cells, or as those of the place's deepest frame.
RingPlan plan_ring(const Stage& stage, std::size_t place, double octave, int columns, std::int64_t limit,
                   const Job& job);

}  // namespace hadal::detail
