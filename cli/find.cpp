#include "engine/find/find.hpp"

#include <fmt/core.h>

#include <memory>
#include <nlohmann/json.hpp>

#include "cli/commands.hpp"
#include "cli/common/method_options.hpp"
#include "cli/common/outputs.hpp"
#include "cli/common/progress_bar.hpp"
#include "cli/common/scene_options.hpp"
#include "engine/scene/scene_text.hpp"
#include "engine/scene/values.hpp"
#include "engine/storage/output_file.hpp"
#include "engine/text/text.hpp"

namespace hadal::detail {
namespace {

struct FindArguments {
  SceneArguments scene;
  MethodArguments method;
  std::optional<std::string> output;
  std::optional<double> stop_at;
  std::optional<Decimal> zoom;
  bool island = false;
  bool misiurewicz = false;
  bool json = false;
};

FindOptions options_of(const FindArguments& command) {
  if (command.island && command.misiurewicz) throw InputError("--island and --misiurewicz seek two things; give one");
  if (command.stop_at && command.zoom) throw InputError("--stop-at and --to-zoom both set the zoom; give one");
  if (command.stop_at && command.misiurewicz) {
    throw InputError("--stop-at: the way to a Misiurewicz point has no end; use --to-zoom");
  }
  const FindTarget nucleus = command.island ? FindTarget::island : FindTarget::minibrot;
  return {command.misiurewicz ? FindTarget::misiurewicz : nucleus, command.stop_at.value_or(1), command.zoom};
}

void check_output(const std::string& path, const FindArguments& command) {
  if (path == "-" && command.json) throw InputError("-o - and --json both write to standard output; name a file");
  const std::string extension = extension_of(path);
  if ((!extension.empty() && extension != ".toml") || lowercase(path).ends_with(".f3.toml")) {
    throw InputError(printable(path) + ": find writes .toml scenes; hadal convert makes other formats of them");
  }
  if (command.scene.path) check_spares(path, *command.scene.path, "the scene");
}

std::string summary_of(const FindResult& found) {
  if (!found.is_nucleus) {
    return fmt::format("A Misiurewicz point of preperiod {} and period {}, with scale {} and angle {}", found.preperiod,
                       found.period, found.scale.text(), found.angle);
  }
  return fmt::format("A {} of period {}, with size {} and angle {}", found.disc ? "disc" : "minibrot", found.period,
                     found.scale.text(), found.angle);
}

std::string json_of(const FindResult& found) {
  nlohmann::ordered_json json{{"period", found.period}, {"re", found.re.text()}, {"im", found.im.text()}};
  if (!found.is_nucleus) {
    json.update({{"scale", found.scale.text()}, {"preperiod", found.preperiod}});
  } else {
    json.update({{"size", found.scale.text()}, {"shape", found.disc ? "disc" : "cardioid"}});
  }
  // A whole number has no point.
  const auto number = [](double value) { return nlohmann::ordered_json::parse(toml_value(value)); };
  json["angle"] = number(found.angle);
  if (const Formula& formula = found.scene.iteration.formula; formula.reflects() && !formula.is_julia()) {
    json["stretch"] = number(found.scene.view.stretch);
    json["stretch_angle"] = number(found.scene.view.stretch_angle);
  }
  return json.dump(2) + '\n';
}

void find(const FindArguments& command, const std::stop_token& stop) {
  const FindOptions options = options_of(command);
  const Scene scene = command.scene.load(stop);
  const std::string path = command.output.value_or("-");
  std::optional<OutputFile> file;
  if (command.output || !command.json) {
    check_output(path, command);
    file.emplace(path, stop);
  }

  ProgressBar bar;
  const FindResult found = find_in_view(scene, options, bar.watching(command.method.job(stop), "finding"));
  bar.clear();
  if (found.resumed_steps > 0) fmt::print(stderr, "hadal: resumed after Newton step {}\n", found.resumed_steps);

  if (file) {
    const std::string text = fmt::format("# {}.\n{}", summary_of(found), scene_text(found.scene));
    file->write(text);
    file->commit();
  }
  if (command.json) {
    print(json_of(found));
  } else if (path != "-") {
    print(summary_of(found) + '\n');
  }
}

Options find_options(FindArguments& command) {
  return {
      path_option("-o", "OUT.toml", "The new scene; by default it goes to standard output", command.output),
      switch_option("--json", "Print the period, the place and the size as JSON", command.json),
      {"--stop-at", "SHARE", "Go only this share of the way down; patterns double at 0.5 and again at 0.75",
       [&command](const auto& text) {
         command.stop_at = read_double({"share", text, "--stop-at"}, {"0", "1"});
       }},
      {"--to-zoom", "Z", "The zoom of the new scene",
       [&command](const auto& text) {
         command.zoom = read_decimal({"zoom", text, "--to-zoom"}, zoom_range);
       }},
      switch_option("--island", "Pass over discs and the main cardioid", command.island),
      switch_option("--misiurewicz", "Find the eye of a spiral, a fork or a tip", command.misiurewicz),
      memory_option(command.method),
      instructions_option(command.method),
      switch_option("--no-cache", "Neither resume a slow search nor keep its steps", command.method.cache, false),
  };
}

}  // namespace

Command find_command() {
  const auto arguments = std::make_shared<FindArguments>();
  return {"find", "Find the minibrot of lowest period in a view",
          "hadal find dive.toml -o minibrot.toml\n"
          "hadal find dive.toml --stop-at 0.5 | hadal render - -o doubled.png\n"
          "hadal find --re -0.1 --im 0.96 --zoom 100 --misiurewicz --to-zoom 1e100",
          join({scene_options(arguments->scene), find_options(*arguments)}),
          [arguments](const auto& stop) { find(*arguments, stop); }};
}

}  // namespace hadal::detail
