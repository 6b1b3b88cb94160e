#pragma once

#include <string_view>

#include "engine/scene/settings.hpp"

namespace hadal {

// The settings in a native scene's text, in the order of their lines. `name` is what messages call the file.
// Throws InputError if the text is not TOML.
Settings read_toml(std::string_view text, std::string_view name);

}  // namespace hadal
