#pragma once

#include "engine/field/field.hpp"
#include "engine/iteration/render_plan.hpp"

namespace hadal::detail {

// Some thousands of points whose places in the view do not depend on the resolution, so that colours which are fitted
// to them are the same at every size. Reports Phase::colors. Throws Cancelled.
Field probe_view(const RenderPlan& plan, const Sampling& sampling, const Job& job);

}  // namespace hadal::detail
