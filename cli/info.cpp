#include <fmt/core.h>

#include <cstdio>
#include <nlohmann/json.hpp>

#include "cli/arithmetic_names.hpp"
#include "cli/commands.hpp"

namespace hadal {
namespace {

using Json = nlohmann::ordered_json;

Json describe(const Scene& scene) {
  const Viewport viewport = choose_viewport(scene);
  return {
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
}

std::string as_lines(const Json& facts) {
  std::string text;
  for (const auto& [key, value] : facts.items()) {
    text += fmt::format("{:11} {}\n", key, value.is_string() ? value.get<std::string>() : value.dump());
  }
  return text;
}

}  // namespace

void run(const InfoCommand& command, const std::stop_token& /*stop*/) {
  const Json facts = describe(command.scene.load());
  const std::string text = command.json ? facts.dump(2) + '\n' : as_lines(facts);
  std::fputs(text.c_str(), stdout);
}

}  // namespace hadal
