#pragma once

#include "cli/common/scene_options.hpp"

namespace hadal::detail {

// A flag for each key of [color]. --palette may name a file instead, which SceneArguments::load reads.
Options color_options(SceneArguments& scene);

}  // namespace hadal::detail
