#include "engine/still/recolor.hpp"

#include <filesystem>
#include <memory>

#include "cli/commands.hpp"
#include "cli/common/color_options.hpp"
#include "cli/common/heap.hpp"
#include "cli/common/method_options.hpp"
#include "cli/common/outputs.hpp"
#include "cli/common/picture_options.hpp"
#include "cli/common/progress_bar.hpp"
#include "cli/common/threads.hpp"
#include "engine/job/parallel.hpp"
#include "engine/scene/scene_text.hpp"
#include "engine/scene_formats/scene_file.hpp"
#include "engine/still/raw_channels.hpp"
#include "engine/text/text.hpp"

namespace hadal::detail {
namespace {

struct RecolorArguments {
  SceneArguments scene;  // Its path is the EXR's.
  MethodArguments method;
  std::optional<std::string> output;
};

// Another program's counts are worth colouring even if its location, of another formula say, cannot be read.
bool has_readable_scene(const ExrReader& exr, const std::string& path) {
  if (exr.header().attributes.contains(scene_keyword)) return true;
  try {
    make_scene(read_scene_file(path).settings);
    return true;
  } catch (const InputError& error) {
    warn(std::string(error.what()) + "; so the counts get the default colours, and the picture carries no scene");
    return false;
  }
}

// The scene that draws the new picture: the file has one sample a pixel.
Scene scene_for(SceneArguments arguments, const ExrHeader& header, bool known, const std::stop_token& stop) {
  const std::string origin = printable(arguments.path.value_or(""));
  arguments.overrides.push_back({"image.width", std::to_string(header.width), origin});
  arguments.overrides.push_back({"image.height", std::to_string(header.height), origin});
  arguments.overrides.push_back({"image.samples", "1", origin});
  arguments.overrides.push_back({"image.adaptive", "false", origin});
  if (!known) arguments.path.reset();
  return arguments.load(stop);
}

void recolor(const RecolorArguments& command, const std::stop_token& stop) {
  keep_heap_warm(thread_count());
  const std::string input = command.scene.path.value_or("");
  const std::string output = command.output.value_or(std::filesystem::path(input).stem().string() + ".png");
  if (input == "-") throw InputError("standard input: an EXR can be read only from a plain file; name it");
  check_picture_format(output);
  check_spares(output, input, "the input");
  if (command.scene.palette) check_spares(output, *command.scene.palette, "the palette");
  const ExrReader exr(input);
  check_counts(exr);
  OutputFile png(output, stop);
  const bool known = has_readable_scene(exr, input);
  const Scene scene = scene_for(command.scene, exr.header(), known, stop);
  if (needs_distance(scene.color) && !has_distances(exr.channels())) {
    warn(printable(input) + ": it has no channels DEX and DEY, so the distances are estimated from the counts");
  }

  ProgressBar bar;
  recolor_exr(exr, scene, known, png, bar.watching(command.method.job(stop)));
  png.commit();
  bar.clear();
  if (!command.output) announce(output);
}

}  // namespace

Command recolor_command() {
  const auto arguments = std::make_shared<RecolorArguments>();
  return {
      "recolor", "Give an EXR's counts new colours, without iterating",
      "hadal recolor dive.exr --offset 0.3 -o dive.png",
      join({{required(path_option("input", "IN.exr", "An EXR of hadal, Kalles Fraktaler or Fraktaler 3",
                                  arguments->scene.path)),
             path_option("-o", "OUT.png|-", "The picture; by default it is named after the input", arguments->output),
             depth_option(arguments->scene.overrides)},
            color_options(arguments->scene),
            {threads_option(arguments->method), memory_option(arguments->method)}}),
      [arguments](const auto& stop) { run_on_threads(arguments->method.threads, [&] { recolor(*arguments, stop); }); }};
}

}  // namespace hadal::detail
