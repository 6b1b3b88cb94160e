#include <array>

#include "engine/scene/key.hpp"
#include "engine/scene/scene_text.hpp"
#include "engine/scene/values.hpp"

namespace hadal {
namespace {

constexpr auto keys = std::to_array<Key>({
    {"color.boundary", [](auto& s, auto& d) { d.scene.color.boundary = read_bool(s); },
     [](auto& scene) { return toml_value(scene.color.boundary); }},
});

}  // namespace

std::span<const Key> color_keys() { return keys; }

}  // namespace hadal
