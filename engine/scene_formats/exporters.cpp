#include "engine/scene_formats/exporters.hpp"

#include <fmt/core.h>

#include "engine/text/words.hpp"
#include "hadal/errors.hpp"

namespace hadal::detail {

void check_exportable(const Scene& scene, std::string_view file) {
  std::vector<std::string> obstacles;
  if (!scene.iteration.formula.is_quadratic()) obstacles.emplace_back("a formula other than z^2 + c");
  if (scene.iteration.formula.is_julia()) obstacles.emplace_back("a Julia set");
  if (scene.view.stretch != 1) obstacles.emplace_back("a stretch");
  if (obstacles.empty()) return;
  throw InputError(fmt::format("{}: hadal cannot write {} in this format; a native .toml holds the whole scene", file,
                               listed(obstacles, "or")));
}

}  // namespace hadal::detail
