#pragma once

#include <optional>
#include <string>
#include <vector>

#include "engine/scene/scene.hpp"
#include "engine/viewport/viewport.hpp"

namespace hadal::test {

// `words` are the settings, such as "re=-1 zoom=1e9 width=33 height=33 limit=100".
Scene scene_of(const std::string& words);

// The smooth counts of a fresh render, with each point moved by `shift` pixels.
std::vector<double> render_counts(const Scene& scene, std::optional<Arithmetic> arithmetic = {},
                                  Complex shift = {0, 0});

}  // namespace hadal::test
