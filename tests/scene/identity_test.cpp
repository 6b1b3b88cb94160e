#include "engine/scene/identity.hpp"

#include <set>

#include "engine/find/find.hpp"
#include "engine/scene/keys.hpp"
#include "engine/scene/toml.hpp"
#include "engine/verify/verify.hpp"
#include "tests/catch.hpp"
#include "tests/iteration/scenes.hpp"

namespace hadal::detail::test {
namespace {

using KeyNames = std::set<std::string_view>;

// A view near i, off centre, whose orbits escape after some dozens of iterations. i lies on its own Julia set too.
// Some keys have an effect only beside another, so the view that they change has that one.
Scene first_scene(std::string_view key = {}) {
  Scene scene = scene_at("3e-21", "1", "1e20", 500, 6, 4);
  scene.iteration.escape.radius = 4;
  if (key == "view.stretch_angle") scene.view.stretch = 3;
  if (!key.starts_with("formula.julia")) return scene;
  return make_scene(settings_of(scene), {{"formula.julia_re", "0", ""}, {"formula.julia_im", "1", ""}});
}

// The scenes that differ from the first in this key alone. A new key needs a value in the list that it accepts.
std::vector<Scene> scenes_changed_in(const Key& key) {
  const Scene first = first_scene(key.name);
  std::vector<Scene> scenes;
  for (const char* value : {"16", "0.3", "2e-20", "3e20", "true", "manhattan", "bands", "log", "clamped", "srgb",
                            "#102030", "av1", "10", "slow", "tricorn", "^2, ^3"}) {
    try {
      const Scene changed = make_scene(settings_of(first), {{std::string(key.name), value, "a flag"}});
      if (scene_text(changed) != scene_text(first)) scenes.push_back(changed);
    } catch (const InputError&) {
      continue;
    }
  }
  return scenes;
}

// Changes each key in turn. Checks that whatever changes the result changes the identity, and gives those keys.
template <class Compute>
KeyNames check_identity(Computation computation, const Compute& compute) {
  KeyNames changing;
  for (const Key& key : all_keys()) {
    // Keys that are not written are no part of a still's scene: a window only sets the centre and the zoom.
    if (key.write == nullptr || key.name == "format") continue;
    CAPTURE(key.name);
    const Scene first = first_scene(key.name);
    const auto first_result = compute(first);
    const std::vector<Scene> scenes = scenes_changed_in(key);
    CHECK(!scenes.empty());
    for (const Scene& scene : scenes) {
      if (compute(scene) == first_result) continue;
      changing.insert(key.name);
      CHECK(identity_of(computation, scene) != identity_of(computation, first));
    }
  }
  return changing;
}

const KeyNames pixel_keys{"view.re",
                          "view.im",
                          "view.zoom",
                          "view.rotation",
                          "view.flip",
                          "view.stretch",
                          "view.stretch_angle",
                          "formula.name",
                          "formula.power",
                          "formula.steps",
                          "formula.julia_re",
                          "formula.julia_im",
                          "iteration.limit",
                          "iteration.escape_radius",
                          "iteration.escape_norm",
                          "image.width",
                          "image.height"};

TEST_CASE("Every key that changes the counts is in their identity") {
  const auto counts = [](const Scene& scene) { return field_of(scene).smooth; };
  CHECK(std::ranges::includes(check_identity(Computation::counts, counts), pixel_keys));
  // A video's limits come from such counts, and both depend on where the samples lie.
  check_identity(Computation::video_limits, counts);
  for (const Computation computation : {Computation::counts, Computation::video_limits}) {
    check_identity(computation,
                   [](const Scene& scene) { return std::pair(scene.image.samples, scene.image.adaptive); });
  }
}

TEST_CASE("Every key that changes the truth is in its identity") {
  const auto truth = [](const Scene& scene) {
    return find_truth(scene, std::vector(static_cast<std::size_t>(scene.image.pixels()), 0.0), all_probes, {});
  };
  CHECK(std::ranges::includes(check_identity(Computation::truth, truth), pixel_keys));
}

TEST_CASE("Every key that changes a reference orbit in a given viewport is in its identity") {
  const Viewport viewport = choose_viewport(scene_at("0.5", "0.5", "1e20", 500, 6, 4));  // Its orbit escapes.
  const auto orbit = [&](Scene scene) {
    scene.iteration.limit = first_scene().iteration.limit;  // The limit only says how much of the orbit is used.
    const RenderPlan plan = make_plan(scene.iteration, viewport, {});
    const Complex last = plan.bla->end.point.z.plain();
    return std::tuple(plan.reference_length(), last.re, last.im, plan.orbit->grazes.size());
  };
  CHECK(check_identity(Computation::reference_orbit, orbit).contains("iteration.escape_radius"));
}

TEST_CASE("Every key that changes what is found is in its identity") {
  const auto nucleus = [](Scene scene) -> std::string {
    // The cache has the aspect ratio in its own key, and checks a period against the limit.
    scene.image.width = first_scene().image.width;
    scene.image.height = first_scene().image.height;
    scene.iteration.limit = first_scene().iteration.limit;
    try {
      const bool is_julia = scene.iteration.formula.is_julia();
      return find_in_view(scene, {.target = is_julia ? FindTarget::misiurewicz : FindTarget::minibrot}, {}).re.text();
    } catch (const NothingToFind&) {
      return "nothing";
    }
  };
  CHECK(std::ranges::includes(check_identity(Computation::find, nucleus), KeyNames{"view.re", "view.im", "view.zoom"}));
}

TEST_CASE("Every key of a video's path is in the identity of its limits, and no colour is") {
  const auto identity = [](const Settings& settings) {
    return identity_of(Computation::video_limits, make_scene({{"keyframe", "{...}", "a file"}}, settings));
  };
  const std::set<std::string_view> not_of_path{"shutter", "show_zoom", "audio", "codec", "bits", "effort", "crf"};
  for (const Key& key : video_keys()) {
    CAPTURE(key.name);
    if (not_of_path.contains(name_of(key.name))) continue;
    const char* value = key.name == "keyframe" ? "{...}" : key.name == "keyframe.ease" ? "in" : "16";
    CHECK(identity({{std::string(key.name), value, "a flag"}}) != identity({}));
  }
  for (const char* key : {"color.offset", "video.shutter", "video.audio"}) {
    CHECK(identity({{key, "0.3", "a flag"}}) == identity({}));
  }
}

}  // namespace
}  // namespace hadal::detail::test
