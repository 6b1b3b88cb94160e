#pragma once

#include "engine/scene/scene.hpp"

namespace hadal::detail::bench {

// The seconds that textbook scalar perturbation would take over a scene whose limit is set: one MPFR reference orbit,
// rebasing, no skipping and no interior test. Its rate is timed for a second on one thread, over evenly spread pixels,
// and scaled to the counts of the whole image on `threads`.
double baseline_seconds(const Scene& scene, int threads);

}  // namespace hadal::detail::bench
