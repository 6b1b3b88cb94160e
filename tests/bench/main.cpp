#include <fmt/format.h>

#include <CLI/CLI.hpp>
#include <algorithm>
#include <filesystem>
#include <map>
#include <sstream>

#include "engine/iteration/render_plan.hpp"
#include "engine/scene_formats/scene_file.hpp"
#include "tests/bench/baseline.hpp"
#include "tests/bench/options.hpp"
#include "tests/bench/process.hpp"
#include "tests/bench/videos.hpp"

namespace hadal::detail::bench {
namespace {

// A program that prints total_s=SECONDS is taken at its word.
Timing best_of(int runs, const Words& command) {
  Timing best;
  for (int run = 0; run < runs; ++run) {
    Timing timing = time_process(command);
    timing.seconds = timing.number_after("total_s=").value_or(timing.seconds);
    if (run == 0 || timing.seconds < best.seconds) best = timing;
  }
  return best;
}

Words peer_command(const std::string& pattern, const Scene& scene, const std::string& out) {
  const std::map<std::string, std::string> values{{"{re}", scene.view.re.text()},
                                                  {"{im}", scene.view.im.text()},
                                                  {"{zoom}", scene.view.zoom.text()},
                                                  {"{limit}", std::to_string(scene.iteration.limit.value_or(0))},
                                                  {"{width}", std::to_string(scene.image.width)},
                                                  {"{height}", std::to_string(scene.image.height)},
                                                  {"{out}", out}};
  Words command;
  std::istringstream words(pattern);
  for (std::string word; words >> word;) command.push_back(values.contains(word) ? values.at(word) : word);
  if (command.empty()) throw InputError("--peer: the command is empty");
  return command;
}

void time_scene(const std::string& path, const Options& options, const Scratch& scratch) {
  const Scene scene = [&] {
    Scene read =
        make_scene(read_scene_file(path).settings, {{"image.width", std::to_string(options.width), "--width"},
                                                    {"image.height", std::to_string(options.height), "--height"}});
    // Every contender gets the same limit, as a number.
    if (!read.iteration.limit) read.iteration.limit = make_plan(read.iteration, choose_viewport(read), {}).limit;
    return read;
  }();
  const auto render = [&](const char* flag, const std::string& out) {
    return best_of(options.runs, {HADAL_PROGRAM, "render", path, flag, out, "--stats", "--no-cache", "--samples", "1",
                                  "--size", fmt::format("{}x{}", options.width, options.height), "--limit",
                                  std::to_string(scene.iteration.limit.value_or(0)), "--threads",
                                  std::to_string(options.threads), "--instructions", options.instructions});
  };
  const Timing raw = render("--raw", scratch.raw);
  // The baseline and the peer are told of no other formula, and of no stretch.
  const bool is_plain = scene.iteration.formula.is_mandelbrot() && scene.view.stretch == 1;
  const double steps = raw.number_after("\niterations").value_or(0);
  const double iterations = steps + raw.number_after("\nskipped").value_or(0);
  fmt::print("{:18} {:8.3f} {:8.3f} {:9.2g} {:12.2g} {:6.0f} {:>10}", fs::path(path).stem().string(), raw.seconds,
             render("-o", scratch.png).seconds, steps / raw.seconds, iterations / raw.seconds, raw.megabytes,
             is_plain ? fmt::format("{:.0f}x", baseline_seconds(scene, options.threads) / raw.seconds) : "");
  if (is_plain && !options.peer.empty()) {
    const double seconds = best_of(options.runs, peer_command(options.peer, scene, scratch.raw)).seconds;
    fmt::print(" {:8.3f} {:6.1f}x", seconds, seconds / raw.seconds);
  }
  fmt::print("\n");
  std::fflush(stdout);
}

void time_finding(const Options& options) {
  fmt::print("\n{:18} {:>8} {:>8}\n", "find", "period", "s");
  const auto find = [&](const char* name, Words command) {
    command.insert(command.begin(),
                   {HADAL_PROGRAM, "find", "--json", "--no-cache", "--instructions", options.instructions});
    const Timing timing = best_of(options.runs, command);
    fmt::print("{:18} {:8.0f} {:8.3f}\n", name, timing.number_after("\"period\":").value_or(0), timing.seconds);
  };
  find("lace", {HADAL_SCENES "/lace.toml"});
  find("clover", {HADAL_SCENES "/clover.toml"});
  find("i at 1e5000", {"--re", "0", "--im", "1", "--zoom", "1e5000"});
  find("i at 1e15000", {"--re", "0", "--im", "1", "--zoom", "1e15000"});
}

Words scenes_in(const fs::path& folder) {
  Words scenes;
  for (const fs::directory_entry& entry : fs::directory_iterator(folder)) {
    if (entry.path().extension() == ".toml") scenes.push_back(entry.path());
  }
  std::sort(scenes.begin(), scenes.end());
  return scenes;
}

// Renders a view at its own size and limit, beside another build of hadal if there is one.
void time_hard_view(const std::string& name, const Words& view, int runs, const Options& options,
                    const Scratch& scratch) {
  const auto render = [&](const std::string& program) {
    Words command{program,          "render",
                  "--raw",          scratch.raw,
                  "--stats",        "--no-cache",
                  "--threads",      std::to_string(options.threads),
                  "--instructions", options.instructions};
    command.insert(command.end(), view.begin(), view.end());
    return best_of(runs, command);
  };
  const Timing timing = render(HADAL_PROGRAM);
  fmt::print("{:18} {:8.0f} {:12.0f} {:12.3f} {:8.3f} {:6.0f}", name, timing.number_after("\nbits").value_or(0),
             timing.number_after("reference length").value_or(0), timing.number_after("reference time").value_or(0),
             timing.seconds, timing.megabytes);
  if (!options.other_build.empty()) fmt::print(" {:7.1f}x", render(options.other_build).seconds / timing.seconds);
  fmt::print("\n");
  std::fflush(stdout);
}

void print_hard_heading(const char* part, const Options& options) {
  fmt::print("\n{:18} {:>8} {:>12} {:>12} {:>8} {:>6}{}\n", part, "bits", "reference", "reference s", "s", "MB",
             options.other_build.empty() ? "" : "     gain");
}

void time_hard_views(const Options& options, const Scratch& scratch) {
  print_hard_heading("hard", options);
  for (const std::string& path : scenes_in(HADAL_HARD_VIEWS)) {
    time_hard_view(fs::path(path).stem().string(), {path}, options.runs, options, scratch);
  }
}

// How the reference orbit's cost grows: with the digits on a chaotic orbit, and with the length through the neck.
void time_growth(const Options& options, const Scratch& scratch) {
  print_hard_heading("growth, one run", options);
  const auto time = [&](const std::string& name, const char* re, const char* im, const char* zoom) {
    time_hard_view(name, {"--re", re, "--im", im, "--zoom", zoom, "--limit", "2000000000", "--size", "16x8"}, 1,
                   options, scratch);
  };
  for (const char* zoom : {"1e1000", "1e3000", "1e10000", "1e30000", "1e100000"}) {
    time(fmt::format("-1.9 at {}", zoom), "-1.9", "0", zoom);
  }
  for (const char* im : {"3e-6", "3e-7", "3e-8", "3e-9"}) time(fmt::format("-0.75 + {} i", im), "-0.75", im, "1e40");
}

void time_stills(Options options, const Scratch& scratch) {
  if (options.scenes.empty()) options.scenes = scenes_in(HADAL_SCENES);
  fmt::print("{}x{}, one sample, {} threads, {}, whole processes, best of {}.\n", options.width, options.height,
             options.threads, options.instructions, options.runs);
  fmt::print("The baseline is textbook scalar perturbation, scaled up from a sample of the pixels.\n\n");
  fmt::print("{:18} {:>8} {:>8} {:>9} {:>12} {:>6} {:>10}{}\n", "scene", "raw s", "PNG s", "steps/s", "iterations/s",
             "MB", "baseline", options.peer.empty() ? "" : "   peer s    lead");
  for (const std::string& path : options.scenes) time_scene(path, options, scratch);
}

void run(const Options& options) {
  const Scratch scratch;
  const auto wants = [&](const char* part) {
    return options.part.empty() ? options.scenes.empty() : options.part == part;
  };
  if (wants("stills") || !options.scenes.empty()) time_stills(options, scratch);
  if (wants("hard")) time_hard_views(options, scratch);
  if (options.part == "growth") time_growth(options, scratch);
  if (wants("video")) time_videos(options, scratch);
  if (wants("find")) time_finding(options);
}

}  // namespace
}  // namespace hadal::detail::bench

int main(int argc, char** argv) try {
  hadal::detail::bench::Options options;
  CLI::App app("Times hadal. Use a quiet machine.");
  app.add_option("scenes", options.scenes, "Scene files; by default those of the project");
  app.add_option("--only", options.part, "One part of the benchmark; growth runs only when it is named")
      ->check(CLI::IsMember({"stills", "hard", "growth", "video", "find"}));
  app.add_option("--width", options.width);
  app.add_option("--height", options.height);
  app.add_option("--threads", options.threads)->check(CLI::PositiveNumber);
  app.add_option("--runs", options.runs)->check(CLI::PositiveNumber);
  app.add_option("--instructions", options.instructions, "As for hadal render");
  app.add_option("--peer", options.peer,
                 "A command to time too. The words {re} {im} {zoom} {limit} {width} {height} {out} are replaced");
  app.add_option("--beside", options.other_build, "Another build of hadal to time on the hard views and the videos");
  app.add_flag("--whole-videos", options.whole_videos, "Time all of each video, not four seconds from its middle");
  CLI11_PARSE(app, argc, argv);
  hadal::detail::bench::run(options);
  return 0;
} catch (const std::exception& error) {
  std::fprintf(stderr, "bench: %s\n", error.what());
  return 1;
}
