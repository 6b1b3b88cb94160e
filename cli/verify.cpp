#include <fmt/core.h>

#include <cstdio>
#include <memory>

#include "cli/commands.hpp"
#include "cli/common/outputs.hpp"
#include "cli/common/progress_bar.hpp"
#include "cli/common/scene_options.hpp"
#include "cli/common/threads.hpp"
#include "cli/verify/files.hpp"
#include "cli/verify/report.hpp"
#include "engine/image_files/png.hpp"
#include "engine/iteration/render_plan.hpp"
#include "engine/iteration/tiles.hpp"
#include "engine/job/memory.hpp"
#include "engine/scene/values.hpp"
#include "engine/verify/counts_file.hpp"
#include "engine/verify/error_map.hpp"
#include "engine/verify/truth_file.hpp"

namespace hadal::detail {
namespace {

// They miss a fault in one pixel of a hundred about one time in fifty.
constexpr std::int64_t default_probes = 400;

// One scene with its inputs read and its outputs found writable.
struct Task {
  std::string name;
  Scene scene;
  std::optional<Truth> truth;
  std::unique_ptr<OutputFile> save_truth;
  std::unique_ptr<OutputFile> map;
  std::int64_t pixel_bytes = 0;
};

std::unique_ptr<OutputFile> open_output(const std::optional<std::string>& path, const Job& job) {
  return path ? std::make_unique<OutputFile>(*path, job.stop) : nullptr;
}

// The file's size replaces the scene's, but gives way to --size so that a conflict shows.
Scene load_scene(const std::optional<std::string>& path, Settings overrides, const std::optional<Counts>& given,
                 const std::stop_token& stop) {
  if (given) {
    overrides.insert(overrides.begin(), {{"image.width", std::to_string(given->width), "--raw"},
                                         {"image.height", std::to_string(given->height), "--raw"}});
  }
  Scene scene = SceneArguments{path, overrides}.load(stop);
  if (given && (scene.image.width != given->width || scene.image.height != given->height)) {
    throw InputError(fmt::format("--size: the counts of --raw are {}x{}; leave it out", given->width, given->height));
  }
  return scene;
}

Task prepare(const SceneFiles& files, const Settings& overrides, const std::optional<Counts>& given, const Job& job) {
  Task task;
  task.name = files.scene.value_or("(no file)");
  task.scene = load_scene(files.scene, overrides, given, job.stop);
  const int each = int{sizeof(double)} + (files.map ? 3 + png_bytes_per_pixel : 0);
  task.pixel_bytes = each * task.scene.image.pixels();
  require_memory("an image of " + task.scene.image.size_text(), task.pixel_bytes, job.memory);
  if (files.truth) {
    task.truth = read_truth_file(*files.truth, task.scene);
    task.scene.iteration.limit = task.truth->limit;
  }
  task.save_truth = open_output(files.save_truth, job);
  task.map = open_output(files.map, job);
  return task;
}

SceneReport check(Task task, const VerifyArguments& command, const std::optional<Counts>& given, const Job& job) {
  Scene& scene = task.scene;
  ProgressBar bar;
  const Job rendering = bar.watching(job);
  Job probing = bar.watching(job, "probes");
  probing.memory -= task.pixel_bytes;

  Field field;
  std::optional<Arithmetic> arithmetic;
  if (!given || !scene.iteration.limit) {
    Job planning = rendering;
    planning.memory -= task.pixel_bytes;
    const RenderPlan plan = make_plan(scene.iteration, choose_viewport(scene, command.method.arithmetic), planning);
    scene.iteration.limit = plan.limit;
    if (!given) {
      field = iterate_field(plan, {}, rendering);
      arithmetic = plan.viewport.arithmetic;
    }
  }
  const std::span<const double> smooth = given ? given->smooth : field.smooth;
  std::vector<Probe> truth = task.truth ? std::move(task.truth->probes)
                                        : find_truth(scene, smooth, command.probes.value_or(default_probes), probing);

  add_missing_witnesses(scene, smooth, truth, probing);
  if (task.save_truth) write_truth_file(scene, truth, *task.save_truth);
  if (task.map) write_png(draw_error_map(scene, smooth, truth), *task.map);
  if (task.save_truth) task.save_truth->commit();
  if (task.map) task.map->commit();
  return {task.name, scene, arithmetic, judge(scene, smooth, truth)};
}

void verify_all(const VerifyArguments& command, const std::stop_token& stop) {
  const std::vector<SceneFiles> all_files = files_of(command);
  Job job = command.method.job(stop);
  job.cache = {};  // What is judged is what this program computes now.
  std::optional<Counts> given;
  if (command.raw) given = read_counts_file(*command.raw, job);

  // All bad input shows before any slow work.
  std::vector<Task> tasks;
  tasks.reserve(all_files.size());
  for (const SceneFiles& files : all_files) tasks.push_back(prepare(files, command.overrides, given, job));
  const std::unique_ptr<OutputFile> junit = open_output(command.junit, job);

  std::vector<SceneReport> reports;
  for (Task& task : tasks) {
    reports.push_back(check(std::move(task), command, given, job));
    if (command.json || writes_to_output(command)) continue;
    print(text_report(reports.back()));
    std::fflush(stdout);
  }
  if (command.json) print(json_report(reports));
  if (junit) {
    const std::string xml = junit_report(reports);
    junit->write(xml);
    junit->commit();
  }
  const Verdict total = total_of(reports);
  if (total.wrong > 0) throw JobError(fmt::format("wrong probes: {} of {}", total.wrong, total.probes()));
}

std::int64_t read_probes(const std::string& text) {
  if (text == "all") return all_probes;
  return read_integer({"probes", text, "--probes"}, {"1", "1e12"}, "\"all\" or a whole number");
}

Options verify_options(VerifyArguments& command) {
  return join({
      {{"scenes", "FILE", "Scene files, or - for standard input; without one, the whole set",
        [&command](const auto& text) { command.scenes.push_back(text); }, Option::Count::any}},
      override_options(command.overrides),
      {{"--probes", "N|all", "Pixels to recompute; by default 400",
        [&command](const auto& text) { command.probes = read_probes(text); }},
       path_option("--raw", "IN.npy", "Judge these smooth counts, at their size, instead of rendering", command.raw),
       path_option("--save-truth", "FILE|FOLDER", "Keep the recomputed pixels", command.save_truth),
       path_option("--truth", "FILE|FOLDER", "Judge by kept pixels instead of recomputing", command.truth),
       path_option("--map", "OUT.png|FOLDER", "Draw where the probes are right and wrong", command.map),
       path_option("--junit", "OUT.xml", "Write a JUnit report", command.junit),
       switch_option("--json", "Print JSON", command.json)},
      method_options(command.method),
  });
}

}  // namespace

Command verify_command() {
  const auto arguments = std::make_shared<VerifyArguments>();
  return {"verify", "Check a fresh render, or given counts, against plain MPFR", "hadal verify dive.toml --probes 1000",
          verify_options(*arguments), [arguments](const auto& stop) {
            run_on_threads(arguments->method.threads, [&] { verify_all(*arguments, stop); });
          }};
}

}  // namespace hadal::detail
