#include "engine/scene/identity.hpp"

#include "engine/scene/keys.hpp"

namespace hadal::detail {

Settings settings_affecting(Computation computation, const Scene& scene) {
  Settings settings;
  for (const Key& key : all_keys()) {
    if ((key.affects & set_of({computation})) == 0) continue;
    const auto add = [&](std::string value) {
      if (!value.empty()) settings.push_back({std::string(key.name), std::move(value), ""});
    };
    if (key.write != nullptr) add(key.write(scene));
    if (key.name != "keyframe") continue;
    for (const Keyframe& keyframe : scene.video.keyframes) add(keyframe_text(keyframe));
  }
  return settings;
}

std::string identity_of(Computation computation, const Scene& scene) {
  std::string text;
  for (const Setting& setting : settings_affecting(computation, scene)) {
    text += setting.key + " = " + setting.value + '\n';
  }
  return text;
}

std::string orbit_identity(const IterationSettings& iteration) {
  Scene scene;
  scene.iteration = iteration;
  return identity_of(Computation::reference_orbit, scene);
}

}  // namespace hadal::detail
