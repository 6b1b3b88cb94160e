#include <utility>

#include "engine/library/isolation.hpp"
#include "engine/library/scene_state.hpp"
#include "engine/scene/keys.hpp"
#include "engine/scene/scene_text.hpp"
#include "engine/scene/toml.hpp"
#include "hadal/hadal.hpp"

namespace hadal {
namespace {

using detail::SceneState;
using detail::Setting;

void check_single_key(const Setting& setting) {
  if (detail::key_of(setting).write != nullptr) return;
  throw InputError(setting.origin + ": " + setting.key + " has a place only in a scene's text");
}

template <class Read>
std::shared_ptr<const SceneState> state_of(Read read, detail::Settings overrides = {}) {
  const detail::PlainArithmetic plain;
  return std::make_shared<SceneState>(read(), std::move(overrides));
}

}  // namespace

Scene::Scene(std::shared_ptr<const SceneState> state) : state_(std::move(state)) {}

Scene::Scene() : Scene(state_of([] { return detail::SceneFile{}; })) {}

Scene Scene::load(const std::filesystem::path& path) {
  // To the readers, "-" is standard input.
  return Scene(state_of([&] { return detail::read_scene_file(path == "-" ? "./-" : path.string()); }));
}

Scene Scene::parse(std::string_view content) {
  return Scene(state_of([&] { return detail::read_scene_bytes(content, "Scene::parse"); }));
}

Scene Scene::with(std::string_view key, std::string_view value) const {
  const Setting change{std::string(key), std::string(value), "Scene::with"};
  check_single_key(change);
  detail::SceneFile file = state_->file;
  detail::Settings overrides = state_->overrides;
  detail::Settings changes = detail::changes_along_with(change, state_->scene.iteration.formula.written());
  changes.push_back(change);
  for (const Setting& each : changes) {
    const auto is_replaced = [&](const Setting& earlier) { return earlier.key == each.key; };
    std::erase_if(file.settings, is_replaced);
    std::erase_if(overrides, is_replaced);
    if (!each.value.empty()) overrides.push_back(each);
  }
  return Scene(state_of([&] { return std::move(file); }, std::move(overrides)));
}

std::string Scene::get(std::string_view key) const {
  check_single_key({std::string(key), "", "Scene::get"});
  const detail::PlainArithmetic plain;
  return detail::values_of(state_->scene)[std::string(key)];
}

std::string Scene::text() const {
  const detail::PlainArithmetic plain;
  return detail::scene_text(state_->scene);
}

std::vector<std::string> Scene::warnings() const { return state_->file.warnings; }

}  // namespace hadal
