#pragma once

#include "engine/iteration/render_plan.hpp"

namespace hadal::detail {

// Sets the plan's limit: it is raised on a coarse grid of the view until that no longer changes the picture noticeably.
// Reports Phase::limit. Throws Cancelled.
void choose_limit(RenderPlan& plan, const Job& job);

}  // namespace hadal::detail
