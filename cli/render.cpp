#include <fmt/core.h>

#include <mutex>

#include "cli/commands.hpp"
#include "cli/common/color_options.hpp"
#include "cli/common/heap.hpp"
#include "cli/common/method_options.hpp"
#include "cli/common/outputs.hpp"
#include "cli/common/picture_options.hpp"
#include "cli/common/progress_bar.hpp"
#include "cli/common/resume.hpp"
#include "cli/common/team.hpp"
#include "cli/common/threads.hpp"
#include "engine/image_files/npy.hpp"
#include "engine/job/memory.hpp"
#include "engine/job/parallel.hpp"
#include "engine/job/stopwatch.hpp"
#include "engine/still/assembler.hpp"
#include "engine/still/still.hpp"
#include "engine/text/text.hpp"
#include "engine/viewport/viewport.hpp"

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

struct OpenFiles {
  std::unique_ptr<OutputFile> picture;
  std::unique_ptr<OutputFile> counts;
  std::unique_ptr<ResumeFile> kept;  // Beside the first of those that is no stream.
};

OpenFiles open_files(const RenderArguments& command, const Scene& scene, Arithmetic arithmetic, const Job& job) {
  const Products products = products_of(command);
  OpenFiles files;
  std::optional<std::string> plain_file;
  const auto open = [&](const std::string& path) {
    auto file = std::make_unique<OutputFile>(path, job.stop);
    if (!plain_file && !file->is_stream()) plain_file = path;
    return file;
  };
  if (const std::optional<std::string> path = picture_path(command)) {
    files.picture = open(*path);
    check_seekable(*files.picture, products.picture, *path);
  }
  if (command.raw) {
    files.counts = open(*command.raw);
    files.counts->reserve(npy_size(scene.image.width, scene.image.height));
  }
  if (plain_file) {
    files.kept = open_resume_file(*plain_file, describe_render(scene, products, arithmetic, job), command.resume);
  } else if (command.resume) {
    throw InputError("--resume keeps its bands beside the output; name a plain file with -o");
  }
  return files;
}

void warn_of_settings(const Scene& scene, const Viewport& viewport) {
  if (!viewport.resolves) {
    warn(fmt::format("{} arithmetic cannot resolve these pixels; leave out --arithmetic for a right picture",
                     name_of(viewport.arithmetic)));
  }
  if (scene.image.adaptive && scene.image.samples == 1) {
    warn("adaptive antialiasing has only one sample to spend; add --samples 16, say");
  }
}

// The leader traces the orbit and finds the limit for all.
RenderPlan share_plan(const Scene& scene, const Viewport& viewport, Team& team, const Job& job) {
  std::optional<RenderPlan> own;
  const std::string bytes = team.share([&] {
    own = make_plan(scene.iteration, viewport, job);
    return team.is_alone() ? "" : plan_bytes(*own);
  });
  return own ? *own : plan_from_bytes(bytes, scene.iteration, viewport, job);
}

// The two halves of a render: every rank makes pieces, which needs no file, and the leader stores them.
// Gives this rank's effort.
Effort make_still(const Still& still, const OpenFiles& files, int at_once, Team& team, const Job& job) {
  std::optional<Assembler> assembler;
  if (team.leads())
    assembler.emplace(still.packer(), StillFiles{files.picture.get(), files.counts.get(), files.kept.get()});
  const std::vector<int> missing = assembler ? assembler->missing() : std::vector<int>();
  Effort effort;
  std::mutex tally;
  const auto make = [&](int band, const Job& part) {
    Piece piece = still.make_piece(band, part);
    const std::lock_guard lock(tally);
    effort += piece.effort;
    return std::move(piece.bytes);
  };
  const auto store = [&](int band, std::string piece) { assembler->store(band, std::move(piece)); };

  if (team.is_alone()) {
    make_bands(missing, at_once, make, store, job);
  } else {
    double stored = 0;
    team.divide({{missing.begin(), missing.end()},
                 [&](std::int64_t band) { return make(static_cast<int>(band), unwatched(job)); },
                 [&](std::int64_t band, std::string piece) {
                   store(static_cast<int>(band), std::move(piece));
                   job.report(Phase::pixels, ++stored / static_cast<double>(missing.size()));
                 }});
  }
  if (assembler) assembler->finish();
  return effort;
}

// The bands' stages overlap, so `still_seconds` is shared out in proportion to their times.
void print_stats(const RenderPlan& plan, const Still& still, const Effort& effort, const Job& job, double probe_seconds,
                 double still_seconds, double total_seconds) {
  const auto fact = [](const char* name, const auto& value) { fmt::print(stderr, "{:17} {}\n", name, value); };
  const auto count = [&](const char* name, double value) { fact(name, fmt::format("{:.0f}", value)); };
  const auto time = [&](const char* name, double seconds) { fact(name, fmt::format("{:.4f} s", seconds)); };
  const double scale =
      still_seconds / std::max(1e-9, effort.iterate_seconds + effort.color_seconds + effort.file_seconds);
  fact("arithmetic", name_of(plan.viewport.arithmetic));
  fact("bits", plan.viewport.bits);
  fact("instructions", name_of(job.instructions));
  fact("limit", plan.limit);
  fact("reference length", plan.reference_length());
  fact("from the cache", plan.orbit ? plan.orbit->cached_iterations : 0);
  count("samples", effort.samples);
  count("iterations", effort.work.iterations);
  count("skipped", effort.work.skipped);
  count("rebases", effort.work.rebases);
  count("interior", effort.work.interior);
  count("undecided", effort.work.undecided);
  count("redone", effort.work.redone);
  fact("probes", still.probes().smooth.size());
  count("probe iterations", still.probes().work.iterations);
  time("reference time", plan.reference_seconds);
  time("BLA time", plan.bla_seconds);
  time("limit time", plan.limit_seconds);
  time("probe time", probe_seconds);
  time("pixel time", scale * effort.iterate_seconds);
  time("colour time", scale * effort.color_seconds);
  time("file time", scale * effort.file_seconds);
  time("total time", total_seconds);
}

void render(const RenderArguments& command, Team& team, const std::stop_token& stop) {
  const Stopwatch total_time;
  const Scene scene = team.share_scene(command.scene, [&](const Scene& /*read*/) { check_outputs(command); });
  const Products products = products_of(command);
  Job job = command.method.job(stop);
  const std::int64_t band_bytes = piece_memory(scene, products);
  require_memory("each band of a " + scene.image.size_text() + " image", band_bytes, job.memory);
  const int at_once = bands_at_once(band_bytes, job.memory);
  job.memory -= at_once * band_bytes;  // The rest is the reference orbit's.
  const Viewport viewport = choose_viewport(scene, command.method.arithmetic);
  const OpenFiles files = team.leads() ? open_files(command, scene, viewport.arithmetic, job) : OpenFiles{};
  if (team.leads()) warn_of_settings(scene, viewport);

  with_resume_advice(files.kept.get(), BandLayout(scene.image.width, scene.image.height).count(), [&] {
    ProgressBar bar;
    if (team.leads()) job = bar.watching(job);
    const RenderPlan plan = share_plan(scene, viewport, team, job);
    if (!plan.limit_settled) {
      bar.clear();
      warn(unsettled_limit_text(plan.limit) + "; set a higher --limit");
    }
    Stopwatch still_time;
    const Still still(scene, plan, products, job);
    const double probe_seconds = still_time.lap();
    const Effort effort = make_still(still, files, at_once, team, job);
    bar.clear();
    if (command.stats && team.leads())
      print_stats(plan, still, effort, job, probe_seconds, still_time.seconds(), total_time.seconds());
  });
  const std::optional<std::string> picture = picture_path(command);
  if (team.leads() && picture && !command.output) announce(*picture);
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
            Team::run(stop, arguments->method.instructions, [&](Team& team) {
              run_on_threads(arguments->method.threads, [&] { render(*arguments, team, stop); });
            });
          }};
}

}  // namespace hadal::detail
