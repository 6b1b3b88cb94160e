#pragma once

#include <string_view>
#include <vector>

#include "engine/scene/key.hpp"
#include "engine/scene/values.hpp"

namespace hadal {

// Table by table, in the order in which a scene is written.
std::vector<Key> all_keys();

// Whether any key lies in a table of this name.
bool is_scene_table(std::string_view name);

// Throws InputError for an unknown key, naming the nearest known one, or for a bad value.
void apply_setting(const Setting& setting, Draft& draft);

}  // namespace hadal
