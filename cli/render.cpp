#include <fmt/core.h>

#include <filesystem>

#include "cli/arithmetic_names.hpp"
#include "cli/commands.hpp"
#include "cli/memory.hpp"
#include "cli/method_options.hpp"
#include "cli/outputs.hpp"
#include "cli/progress_bar.hpp"
#include "cli/scene_options.hpp"
#include "cli/threads.hpp"
#include "engine/color/picture.hpp"
#include "engine/image/npy.hpp"
#include "engine/image/png.hpp"
#include "engine/stopwatch.hpp"
#include "engine/text.hpp"

namespace hadal {
namespace {

namespace fs = std::filesystem;

struct RenderArguments {
  SceneArguments scene;
  MethodArguments method;
  std::optional<std::string> output;
  std::optional<std::string> raw;
  bool stats = false;
};

// Nothing if only the counts are wanted.
std::optional<std::string> picture_path(const RenderArguments& command) {
  if (command.output || command.raw) return command.output;
  const std::string scene = command.scene.path.value_or("-");
  return (scene == "-" ? "hadal" : fs::path(scene).stem().string()) + ".png";
}

void check_spares_scene(const std::optional<std::string>& output, const std::optional<std::string>& scene) {
  if (output && scene && overwrites(*output, *scene)) {
    throw InputError(printable(*output) + ": this is the scene itself; name another output");
  }
}

Picture counts_alone(const Plan& plan, const Job& job) {
  const Stopwatch watch;
  Picture picture;
  picture.centres = iterate_field(plan, {}, job);
  picture.work = picture.centres.work;
  picture.iterate_seconds = watch.seconds();
  return picture;
}

// The pixels' share of the memory is set aside while the reference orbit grows.
Plan plan_within(const Scene& scene, const Viewport& viewport, Job job, std::int64_t pixel_bytes) {
  job.memory -= pixel_bytes;
  return make_plan(scene.iteration, viewport, job);
}

void print_stats(const Plan& plan, const Picture& picture, const Job& job, double file_seconds, double total_seconds) {
  const auto fact = [](const char* name, const auto& value) { fmt::print(stderr, "{:17} {}\n", name, value); };
  const auto count = [&](const char* name, double value) { fact(name, fmt::format("{:.0f}", value)); };
  const auto time = [&](const char* name, double seconds) { fact(name, fmt::format("{:.4f} s", seconds)); };
  fact("arithmetic", name_of(plan.viewport.arithmetic));
  fact("bits", plan.viewport.bits);
  fact("instructions", name_of(job.instructions));
  fact("limit", plan.limit);
  fact("reference length", plan.reference_length);
  fact("from the cache", plan.reference_resumed);
  count("iterations", picture.work.iterations);
  count("skipped", picture.work.skipped);
  count("rebases", picture.work.rebases);
  count("interior", picture.work.interior);
  count("undecided", picture.work.undecided);
  count("redone", picture.work.redone);
  time("reference time", plan.reference_seconds);
  time("table time", plan.table_seconds);
  time("limit time", plan.limit_seconds);
  time("pixel time", picture.iterate_seconds);
  time("colour time", picture.color_seconds);
  time("file time", file_seconds);
  time("total time", total_seconds);
}

void render(const RenderArguments& command, const std::stop_token& stop) {
  const Stopwatch total_time;
  const Scene scene = command.scene.load();
  const std::optional<std::string> png_path = picture_path(command);
  check_spares_scene(png_path, command.scene.path);
  check_spares_scene(command.raw, command.scene.path);
  if (png_path) check_picture_format(*png_path);
  if (png_path && command.raw && collide(*png_path, *command.raw)) {
    throw InputError(printable(*command.raw) + ": -o and --raw name the same file");
  }

  ProgressBar bar;
  Job job = command.method.job(stop);
  job.progress = [&bar](Phase phase, double share) { bar.update(phase, share); };
  const std::int64_t each = png_path ? picture_bytes_per_pixel(scene) + png_bytes_per_pixel : int{sizeof(double)};
  const std::int64_t pixel_bytes = pixel_memory(scene.image, each, job.memory);
  std::optional<OutputFile> png;
  std::optional<OutputFile> raw;
  if (png_path) png.emplace(*png_path, stop);
  if (command.raw) raw.emplace(*command.raw, stop);

  const Viewport viewport = choose_viewport(scene, command.method.arithmetic);
  if (!viewport.resolves) {
    warn(fmt::format("{} arithmetic cannot resolve these pixels; leave out --arithmetic for a right picture",
                     name_of(viewport.arithmetic)));
  }
  const Plan plan = plan_within(scene, viewport, job, pixel_bytes);
  if (!plan.limit_settled) {
    bar.clear();
    warn(fmt::format("the automatic limit stopped at {} with many points undecided; set a higher --limit", plan.limit));
  }
  const Picture picture = png ? draw_picture(scene, plan, job) : counts_alone(plan, job);
  bar.clear();

  // Both are written before either replaces an earlier file.
  const Stopwatch file_time;
  if (png) write_png(picture.image, *png);
  if (raw) write_npy(picture.centres.smooth, picture.centres.width, picture.centres.height, *raw);
  if (png) png->commit();
  if (raw) raw->commit();
  if (command.stats) print_stats(plan, picture, job, file_time.seconds(), total_time.seconds());
}

}  // namespace

Command render_command() {
  const auto arguments = std::make_shared<RenderArguments>();
  return {
      "render", "Render one image",
      "hadal render dive.toml --size 3840x2160 --samples 4 -o dive.png\n"
      "hadal render --re 0 --im 1 --zoom 1e100",
      join(
          {scene_options(arguments->scene),
           {path_option("-o", "OUT.png|-", "The picture; by default it is named after the scene", arguments->output),
            path_option("--raw", "OUT.npy", "Write the smooth counts; without -o, no picture is made", arguments->raw)},
           method_options(arguments->method),
           {cache_option(arguments->method),
            switch_option("--stats", "Report times and work on standard error", arguments->stats)}}),
      [arguments](const auto& stop) { run_on_threads(arguments->method.threads, [&] { render(*arguments, stop); }); }};
}

}  // namespace hadal
