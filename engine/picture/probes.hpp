#pragma once

#include "engine/render/render.hpp"

namespace hadal::detail {

// Some thousands of points whose places in the view do not depend on the resolution, so that colours which are fitted
// to them are the same at every size. Reports Phase::colors. Throws Cancelled.
Field probe_view(const Plan& plan, const Sampling& sampling, const Job& job);

}  // namespace hadal::detail
