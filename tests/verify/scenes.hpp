#pragma once

#include <limits>
#include <optional>
#include <string>
#include <vector>

#include "engine/scene/scene.hpp"
#include "engine/verify/verify.hpp"
#include "engine/viewport/viewport.hpp"

namespace hadal::detail::test {

inline constexpr double inf = std::numeric_limits<double>::infinity();

// `words` are the settings, such as "re=-1 zoom=1e9 width=33 height=33 limit=100". A slash stands for a space,
// as in "steps=^2,abs_im/^3".
Scene scene_of(const std::string& words);

// The full name of a file or folder below tests/.
std::string test_path(const std::string& name);

// One of tests/regression/scenes, without its extension.
Scene regression_scene(const std::string& name);
std::vector<Probe> regression_truth(const std::string& name);

// The smooth counts of a fresh render, with each point moved by `shift` pixels.
std::vector<double> render_counts(const Scene& scene, std::optional<Arithmetic> arithmetic = {},
                                  Complex shift = {0, 0});

inline Verdict verify(const Scene& scene, std::span<const double> smooth, std::int64_t probes, const Job& job = {}) {
  std::vector<Probe> truth = find_truth(scene, smooth, probes, job);
  add_missing_witnesses(scene, smooth, truth, job);
  return judge(scene, smooth, truth);
}

}  // namespace hadal::detail::test
