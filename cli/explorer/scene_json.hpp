#pragma once

#include <nlohmann/json.hpp>
#include <string>

#include "engine/scene/scene.hpp"

// Scenes as the page holds them.

namespace hadal::detail {

using Json = nlohmann::json;

Json describe(const Scene& scene);

// Of a request's settings, after its changes and its gesture. Throws InputError or Json::exception.
Scene scene_of(const Json& request);

Json palettes();

// From the shallowest to the deepest.
Json gallery();

// The name only tells the format and appears in messages. Throws InputError.
Json open_file(const std::string& bytes, const std::string& name);

}  // namespace hadal::detail
