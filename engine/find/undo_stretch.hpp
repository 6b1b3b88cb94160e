#pragma once

#include "engine/job/job.hpp"
#include "engine/scene/scene.hpp"

namespace hadal::detail {

// The scene's view, with the stretch that undoes the squeeze at its centre (gerrit's method). That is no stretch for a
// formula without reflections or for a Julia set. It iterates one orbit on the caller's thread, and reports
// Phase::reference. Throws Cancelled.
View with_stretch_undone(const Scene& scene, const Job& job);

// The view with the stretch that makes this derivative by c a similarity when it is taken by pixels. The view's
// rotation must be final.
View stretched_for(View view, const LinearMap& derivative);

}  // namespace hadal::detail
