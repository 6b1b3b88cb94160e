#include "tests/verify/scenes.hpp"

#include <algorithm>
#include <sstream>

#include "engine/iteration/render_plan.hpp"
#include "engine/iteration/tiles.hpp"
#include "engine/scene_formats/scene_file.hpp"
#include "engine/verify/truth_file.hpp"
#include "tests/files.hpp"
#include "tests/iteration/scenes.hpp"

namespace hadal::detail::test {

Scene scene_of(const std::string& words) {
  Settings settings;
  std::istringstream stream(words);
  for (std::string word; stream >> word;) {
    const std::string name = word.substr(0, word.find('='));
    std::string table = "view.";
    if (name == "width" || name == "height") table = "image.";
    if (name == "limit" || name == "tolerance" || name.starts_with("escape")) table = "iteration.";
    if (name == "name" || name == "power" || name == "steps" || name.starts_with("julia")) table = "formula.";
    std::ranges::replace(word, '/', ' ');
    settings.push_back({table + name, word.substr(name.size() + 1), name});
  }
  return make_scene(settings);
}

std::string test_path(const std::string& name) { return source_path("tests/" + name); }

Scene regression_scene(const std::string& name) {
  return make_scene(read_scene_file(test_path("regression/scenes/" + name + ".toml")).settings);
}

std::vector<Probe> regression_truth(const std::string& name) {
  return read_truth_file(test_path("regression/scenes/" + name + ".truth"), regression_scene(name)).probes;
}

std::vector<double> render_counts(const Scene& scene, std::optional<Arithmetic> arithmetic, Complex shift) {
  const Field field = iterate_field(plan_of(scene, {}, arithmetic), {.shift = shift}, {});
  return {field.smooth.begin(), field.smooth.end()};
}

}  // namespace hadal::detail::test
