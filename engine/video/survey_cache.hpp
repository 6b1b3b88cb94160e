#pragma once

#include <string>
#include <vector>

#include "engine/job.hpp"
#include "engine/scene/scene.hpp"

namespace hadal::detail {

// The sounding_bytes of each station of the scene's video, in the job's cache. They serve any colours.
void save_soundings(const Scene& scene, const std::vector<std::string>& soundings, const Job& job);
// Empty if the cache lacks them.
std::vector<std::string> load_soundings(const Scene& scene, const Job& job);

}  // namespace hadal::detail
