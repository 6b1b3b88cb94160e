#pragma once

#include <map>
#include <string_view>

#include "engine/scene/settings.hpp"

namespace hadal::detail {

// The settings in a TOML text, in the order of their lines. Each table of an array, such as [[keyframe]], opens with a
// setting of the array's name. `name` is what messages call the file. Throws InputError if the text is not TOML.
Settings read_toml(std::string_view text, std::string_view name);

// Those of the scene's own text.
Settings settings_of(const Scene& scene);

// The same by their keys, with the values of the stretch and the formula that the text leaves out.
std::map<std::string, std::string> values_of(const Scene& scene);

// Any UTF-8 text as a TOML string, in ASCII.
std::string toml_string(const std::string& text);

}  // namespace hadal::detail
