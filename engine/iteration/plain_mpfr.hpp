#pragma once

#include "engine/iteration/batch_progress.hpp"
#include "engine/iteration/course.hpp"
#include "engine/iteration/work.hpp"

namespace hadal::detail {

// The mpfr rung: iterates one point at the viewport's precision with no shortcut, and writes its result at `id`.
Work iterate_in_mpfr(const Viewport& viewport, const Course& course, Complex offset, std::size_t id,
                     const Results& results, const Job& job, BatchProgress& progress);

}  // namespace hadal::detail
