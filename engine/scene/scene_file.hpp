#pragma once

#include <string>

#include "engine/scene/settings.hpp"

namespace hadal {

// The settings in a scene file, or on standard input for "-". Throws InputError.
Settings read_scene_file(const std::string& path);

}  // namespace hadal
