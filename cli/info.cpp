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
  Json facts = {
      {"re", scene.view.re.text()},
      {"im", scene.view.im.text()},
      {"zoom", scene.view.zoom.text()},
      {"rotation", scene.view.rotation},
      {"flip", scene.view.flip},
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

std::string as_lines(const Json& facts) {
  std::string text;
  for (const auto& [key, value] : facts.items()) {
    text += fmt::format("{:11} {}\n", key, value.is_string() ? value.get<std::string>() : value.dump());
  }
  return text;
}

void inform(const InfoArguments& arguments, const std::stop_token& stop) {
  Scene scene = arguments.scene.load();
  if (const std::optional<std::string> audio = scene.video.file.audio; audio && !sets_its_length(scene.video)) {
    set_length(scene.video, open_soundtrack(arguments.scene.beside_scene(*audio), stop).seconds);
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
