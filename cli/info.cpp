#include <fmt/core.h>

#include <memory>
#include <nlohmann/json.hpp>

#include "cli/commands.hpp"
#include "cli/common/outputs.hpp"
#include "cli/common/scene_options.hpp"
#include "engine/video/script.hpp"
#include "engine/video_output/soundtrack.hpp"
#include "engine/viewport/viewport.hpp"

namespace hadal::detail {
namespace {

using Json = nlohmann::ordered_json;

struct InfoArguments {
  SceneArguments scene;
  bool json = false;
};

Json describe(const Scene& scene) {
  const Viewport viewport = choose_viewport(scene);
  const WrittenFormula& formula = scene.iteration.formula.written();
  Json steps = Json::array();
  for (const Step& step : formula.steps) steps.push_back(text_of(step));
  Json facts = {
      {"re", scene.view.re.text()},
      {"im", scene.view.im.text()},
      {"zoom", scene.view.zoom.text()},
      {"rotation", scene.view.rotation},
      {"flip", scene.view.flip},
      {"stretch", scene.view.stretch},
      {"stretch_angle", scene.view.stretch_angle},
      {"steps", steps},
      {"julia_re", formula.julia ? Json(formula.julia->re.text()) : Json()},
      {"julia_im", formula.julia ? Json(formula.julia->im.text()) : Json()},
      {"limit", scene.iteration.limit ? Json(*scene.iteration.limit) : Json("auto")},
      {"width", scene.image.width},
      {"height", scene.image.height},
      {"arithmetic", name_of(viewport.arithmetic)},
      {"bits", viewport.bits},
  };
  if (!scene.video.empty()) {
    const Script script = make_script(scene);
    facts.update({{"fps", script.fps}, {"frames", script.frames}, {"seconds", script.seconds()}});
  }
  return facts;
}

// Without the keys that say nothing.
std::string as_lines(Json facts) {
  if (facts["stretch"] == 1) facts.erase("stretch"), facts.erase("stretch_angle");
  if (facts["julia_re"].is_null()) facts.erase("julia_re"), facts.erase("julia_im");
  const int width = facts.contains("stretch_angle") ? 14 : 11;  // One more than the longest key.
  std::string text;
  for (const auto& [key, value] : facts.items()) {
    text += fmt::format("{:{}} {}\n", key, width, value.is_string() ? value.get<std::string>() : value.dump());
  }
  return text;
}

void inform(const InfoArguments& arguments, const std::stop_token& stop) {
  Scene scene = arguments.scene.load(stop);
  if (const std::optional<std::string> audio = scene.video.file.audio) {
    take_track_length(scene.video, [&] { return open_soundtrack(arguments.scene.beside_scene(*audio), stop).seconds; });
  }
  const Json facts = describe(scene);
  print(arguments.json ? facts.dump(2) + '\n' : as_lines(facts));
}

}  // namespace

Command info_command() {
  const auto arguments = std::make_shared<InfoArguments>();
  return {"info", "Say what would be rendered, and how", "hadal info dive.toml --json",
          join({scene_options(arguments->scene), {switch_option("--json", "Print JSON", arguments->json)}}),
          [arguments](const auto& stop) { inform(*arguments, stop); }};
}

}  // namespace hadal::detail
