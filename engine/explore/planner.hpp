#pragma once

#include "engine/iteration/render_plan.hpp"
#include "engine/scene/scene.hpp"

namespace hadal::detail {

struct ReferenceOrbit;

// Plans one view after another, and computes a new reference orbit only when the last one no longer serves.
class Planner {
 public:
  // An orbit far from the view is as exact as a near one, but makes for shorter BLA steps. That suits few pixels.
  enum class Pixels { few, many };

  // As make_plan does.
  RenderPlan plan(const Scene& scene, Pixels pixels, const Job& job);

 private:
  [[nodiscard]] std::optional<RenderPlan> borrow(const Viewport& own, const IterationSettings& iteration, Pixels pixels,
                                                 const Job& job) const;

  std::shared_ptr<const ReferenceOrbit> orbit_;
  std::string identity_;  // The orbit's.
};

}  // namespace hadal::detail
