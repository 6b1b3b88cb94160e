#pragma once

#include "engine/scene/scene.hpp"

namespace hadal::bench {

// The seconds that textbook scalar perturbation would take over a scene whose limit is set: one MPFR reference orbit,
// rebasing, no skipping and no interior test. It is timed on one thread, on as many evenly spread pixels as take about
// a second, and scaled to the whole image on `threads`.
double baseline_seconds(const Scene& scene, int threads);

}  // namespace hadal::bench
