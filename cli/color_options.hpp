#pragma once

#include "cli/scene_options.hpp"

namespace hadal {

// A flag for each key of [color]. --palette may name a file instead, which SceneArguments::load reads.
Options color_options(SceneArguments& scene);

}  // namespace hadal
