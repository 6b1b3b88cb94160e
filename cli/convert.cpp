#include <fmt/core.h>

#include <memory>

#include "cli/commands.hpp"
#include "cli/common/color_options.hpp"
#include "cli/common/method_options.hpp"
#include "cli/common/outputs.hpp"
#include "cli/common/progress_bar.hpp"
#include "cli/common/scene_options.hpp"
#include "engine/iteration/render_plan.hpp"
#include "engine/scene/scene_text.hpp"
#include "engine/scene_formats/exporters.hpp"
#include "engine/storage/output_file.hpp"
#include "engine/text/text.hpp"
#include "engine/text/words.hpp"
#include "hadal/errors.hpp"

namespace hadal::detail {
namespace {

struct ConvertArguments {
  SceneArguments scene;
  std::optional<std::string> output;
};

using Exporter = ExportedText (*)(const Scene&);

// Null for a native scene.
Exporter exporter_for(const std::string& path) {
  const std::string name = lowercase(path);
  if (name.ends_with(".kfr")) return kalles_text;
  if (name.ends_with(".f3.toml")) return fraktaler_text;
  if (name.ends_with(".toml") || name == "-") return nullptr;
  throw InputError(printable(path) + ": the name must end in .toml, .kfr or .f3.toml, which chooses the format");
}

// The other programs have no automatic limit.
std::int64_t automatic_limit(const Scene& scene, const std::stop_token& stop) {
  ProgressBar bar;
  const Job job = bar.watching(MethodArguments{}.job(stop));
  return make_plan(scene.iteration, choose_viewport(scene), job).limit;
}

void convert(const ConvertArguments& arguments, const std::stop_token& stop) {
  const std::string path = arguments.output.value_or("-");
  const Exporter exporter = exporter_for(path);
  if (overwrites(path, arguments.scene.path.value_or("-"))) {
    throw InputError(printable(path) + ": this is the file to be read; name another");
  }
  if (arguments.scene.palette) check_spares(path, *arguments.scene.palette, "the palette");
  Scene scene = arguments.scene.load(stop);
  if (exporter != nullptr) check_exportable(scene, printable(path));  // Before the limit, which may take long.
  OutputFile file(path, stop);
  if (exporter != nullptr && !scene.iteration.limit) scene.iteration.limit = automatic_limit(scene, stop);
  ExportedText result = exporter == nullptr ? ExportedText{scene_text(scene), {}} : exporter(scene);
  if (exporter != nullptr && !scene.video.keyframes.empty()) result.lost.emplace_back("the keyframes");
  file.write(result.text);
  file.commit();
  if (!result.lost.empty()) warn(fmt::format("{}: this format cannot hold {}", printable(path), listed(result.lost)));
}

}  // namespace

Command convert_command() {
  const auto arguments = std::make_shared<ConvertArguments>();
  SceneArguments& scene = arguments->scene;
  return {
      "convert", "Write a location in another format",
      "hadal convert dive.kfr dive.toml\n"
      "hadal convert dive.png dive.f3.toml",
      join({{required(path_option("in", "FILE", "Any format that hadal reads, or - for standard input", scene.path)),
             required(path_option("out", "FILE", "A .toml, .kfr or .f3.toml file, or - to print a scene",
                                  arguments->output))},
            override_options(scene.overrides),
            color_options(scene)}),
      [arguments](const std::stop_token& stop) { convert(*arguments, stop); }};
}

}  // namespace hadal::detail
