#pragma once

#include <fmt/core.h>

#include <optional>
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

// A word of hadal's own, which needs no escapes.
inline std::string toml_word(std::string_view word) { return fmt::format("\"{}\"", word); }

// A number, true or false as TOML writes it. A value that is not set gives no text.
std::string toml_value(const auto& value) { return fmt::format("{}", value); }
inline std::string toml_value(const Decimal& value) { return toml_word(value.text()); }
template <class Value>
std::string toml_value(const std::optional<Value>& value) {
  return value ? toml_value(*value) : "";
}

}  // namespace hadal::detail
