#include <fmt/core.h>

#include "cli/commands.hpp"
#include "cli/common/color_options.hpp"
#include "cli/common/heap.hpp"
#include "cli/common/launch.hpp"
#include "cli/common/outputs.hpp"
#include "cli/common/picture_options.hpp"
#include "cli/common/progress_bar.hpp"
#include "engine/job/parallel.hpp"
#include "engine/still/render_to_files.hpp"
#include "engine/text/text.hpp"

namespace hadal::detail {
namespace {

struct RenderArguments {
  SceneArguments scene;
  MethodArguments method;
  std::optional<std::string> output;
  std::optional<std::string> raw;
  bool resume = false;
  bool stats = false;
};

// Nothing if only the counts are wanted.
std::optional<std::string> picture_path(const RenderArguments& command) {
  if (command.output || command.raw) return command.output;
  return command.scene.name() + ".png";
}

Products products_of(const RenderArguments& command) {
  const std::optional<std::string> picture = picture_path(command);
  if (!picture) return {PictureFormat::none, true};
  const bool exr = extension_of(*picture) == ".exr";
  return {exr ? PictureFormat::exr : PictureFormat::png, command.raw.has_value()};
}

// Throws InputError if the outputs would harm an input or each other.
void check_outputs(const RenderArguments& command) {
  const std::optional<std::string> picture = picture_path(command);
  for (const std::optional<std::string>& output : {picture, command.raw}) {
    if (output && command.scene.path) check_spares(*output, *command.scene.path, "the scene");
    if (output && command.scene.palette) check_spares(*output, *command.scene.palette, "the palette");
  }
  if (!picture) return;
  if (products_of(command).picture == PictureFormat::png) check_picture_format(*picture, ".png or .exr");
  if (command.raw && collide(*picture, *command.raw)) {
    throw InputError(printable(*command.raw) + ": -o and --raw name the same file");
  }
}

// The work on different bands overlaps, so their time is shared out in proportion to the times of its parts.
void print_stats(const RenderedStill& rendered, const Job& job, double total_seconds) {
  const auto& [still, stats, band_seconds] = rendered;
  const RenderPlan& plan = still.plan;
  const auto fact = [](const char* name, const auto& value) { fmt::print(stderr, "{:17} {}\n", name, value); };
  const auto count = [&](const char* name, double value) { fact(name, fmt::format("{:.0f}", value)); };
  const auto time = [&](const char* name, double seconds) { fact(name, fmt::format("{:.4f} s", seconds)); };
  const double scale = band_seconds / std::max(1e-9, stats.iterate_seconds + stats.color_seconds + stats.file_seconds);
  fact("arithmetic", name_of(plan.viewport.arithmetic));
  fact("bits", plan.viewport.bits);
  fact("instructions", name_of(job.instructions));
  fact("limit", plan.limit);
  fact("reference length", plan.reference_length());
  fact("from the cache", plan.orbit ? plan.orbit->cached_iterations : 0);
  count("samples", stats.samples);
  count("iterations", stats.work.iterations);
  count("skipped", stats.work.skipped);
  count("rebases", stats.work.rebases);
  count("interior", stats.work.interior);
  count("undecided", stats.work.undecided);
  count("redone", stats.work.redone);
  fact("probes", still.probes.smooth.size());
  count("probe iterations", still.probes.work.iterations);
  time("reference time", plan.reference_seconds);
  time("BLA time", plan.bla_seconds);
  time("limit time", plan.limit_seconds);
  time("probe time", still.probe_seconds);
  time("pixel time", scale * stats.iterate_seconds);
  time("colour time", scale * stats.color_seconds);
  time("file time", scale * stats.file_seconds);
  time("total time", total_seconds);
}

void render(const RenderArguments& command, const Job& job) {
  const Stopwatch total_time;
  const Scene scene = load_on_root(command.scene, job, [&](const Scene& /*read*/) { check_outputs(command); });
  ProgressBar bar;
  const auto say_kept = [&](const std::string& advice) {
    bar.clear();
    fmt::print(stderr, "hadal: {}\n", advice);
  };
  const StillRequest request{products_of(command),      picture_path(command), command.raw,
                             command.method.arithmetic, command.resume,        say_kept};
  const RenderedStill rendered = render_to_files(scene, request, job.ranks.is_root() ? bar.watching(job) : job);
  bar.clear();
  if (!job.ranks.is_root()) return;
  if (command.stats) print_stats(rendered, job, total_time.seconds());
  if (request.picture && !command.output) announce(*request.picture);
}

Options render_options(RenderArguments& command) {
  return join({
      scene_options(command.scene),
      adaptive_options(command.scene.overrides),
      {path_option("-o", "OUT.png|OUT.exr|-", "The picture; by default a PNG named after the scene", command.output),
       depth_option(command.scene.overrides),
       path_option("--raw", "OUT.npy", "Write the smooth counts; without -o, no picture is made", command.raw),
       switch_option("--resume", "Go on with a render that was interrupted or killed", command.resume)},
      color_options(command.scene),
      method_options(command.method),
      {cache_option(command.method),
       switch_option("--stats", "Report times and work on standard error", command.stats)},
  });
}

}  // namespace

Command render_command() {
  const auto arguments = std::make_shared<RenderArguments>();
  return {"render", "Render one image",
          "hadal render dive.toml --size 3840x2160 --samples 16 --adaptive -o dive.png\n"
          "hadal render --re 0 --im 1 --zoom 1e100",
          render_options(*arguments), [arguments](const auto& stop) {
            keep_heap_warm(arguments->method.threads.value_or(thread_count()));
            run_on_ranks(arguments->method, stop, [&](const Job& job) { render(*arguments, job); });
          }};
}

}  // namespace hadal::detail
