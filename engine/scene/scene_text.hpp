#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "engine/scene/scene.hpp"

namespace hadal::detail {

// The whole scene as a native file, in ASCII. Reading it back gives the same scene, to the last digit.
std::string scene_text(const Scene& scene);

// The keyword of the PNG text, and the name of the EXR attribute, that hold an image's scene.
constexpr const char* scene_keyword = "hadal";

// One [[keyframe]] table.
std::string keyframe_text(const Keyframe& keyframe);

// Values as TOML writes them.
std::string toml_value(bool value);
std::string toml_value(int value);
std::string toml_value(std::int64_t value);
std::string toml_value(double value);
std::string toml_value(const Decimal& value);
// A word of hadal's own, which needs no escapes.
std::string toml_word(std::string_view word);

}  // namespace hadal::detail
