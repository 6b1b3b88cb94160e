#pragma once

#include <string_view>
#include <vector>

#include "engine/scene/key.hpp"
#include "engine/scene/values.hpp"

namespace hadal::detail {

// Limits for a file of any format, which bound the time and the memory to read it.
constexpr std::size_t max_keys = 10'000;  // Those of keyframes do not count.
constexpr std::size_t longest_key = 64;   // What is longer is cut, as it is unknown anyway.

// Table by table, in the order in which a scene is written.
const std::vector<Key>& all_keys();

// Whether any key lies in a table of this name.
bool is_scene_table(std::string_view name);

// Throws InputError for an unknown key, naming the nearest known one.
const Key& key_of(const Setting& setting);

// Throws that too, or one for a bad value.
void apply_setting(const Setting& setting, PartialScene& partial);

}  // namespace hadal::detail
