#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cstdio>

#include "cli/commands.hpp"
#include "cli/common/color_options.hpp"
#include "cli/common/heap.hpp"
#include "cli/common/launch.hpp"
#include "cli/common/outputs.hpp"
#include "cli/common/video_progress.hpp"
#include "engine/scene/values.hpp"
#include "engine/text/text.hpp"
#include "engine/video_output/render_video.hpp"
#include "engine/video_output/zoomasm.hpp"

namespace hadal::detail {
namespace {

// In the order of ProgressForm.
constexpr auto progress_names = std::to_array<std::string_view>({"bar", "json", "none"});

struct ZoomArguments {
  SceneArguments scene;
  MethodArguments method;
  std::optional<std::string> output;
  std::optional<std::string> frames;
  std::optional<int> crf;
  ProgressForm progress = ProgressForm::bar;
  bool exact = false;
  bool zoomasm = false;
  bool overwrite = false;
  bool stats = false;
};

std::string output_of(const ZoomArguments& arguments) {
  if (arguments.output == "-") throw InputError("-o: a video cannot go to standard output; name a file or a folder");
  return arguments.output.value_or(arguments.scene.name() + (arguments.zoomasm ? "-keyframes" : ".mp4"));
}

// Empty for a folder.
std::string container_of(const std::string& path) {
  const std::string extension = extension_of(path);
  if (extension == ".mp4" || extension == ".mkv" || extension == ".webm") return extension.substr(1);
  const bool is_a_type =
      extension.size() >= 3 && extension.size() <= 5 && std::isalpha(static_cast<unsigned char>(extension[1])) != 0;
  if (!is_a_type) return "";
  throw InputError(
      fmt::format("{}: writing {} is not supported; name a .mp4, .mkv or .webm file, or a folder ending in /",
                  printable(path), excerpt(extension)));
}

// Either end may be left out. An end beyond the last frame is the last, which suits the last job of an array.
FrameRange range_of(const std::optional<std::string>& text, std::int64_t frames) {
  if (!text) return {0, frames};
  const Setting whole{"frames", *text, "--frames"};
  const std::size_t colon = text->find(':');
  if (colon == std::string::npos) refuse(whole, "FIRST:END, such as 0:600");
  const auto bound = [&](const std::string& number, std::int64_t otherwise) {
    return number.empty() ? otherwise : read_integer({whole.key, number, whole.origin}, {"0", "1e15"});
  };
  const FrameRange range{bound(text->substr(0, colon), 0), std::min(bound(text->substr(colon + 1), frames), frames)};
  if (range.size() <= 0) refuse(whole, fmt::format("a range that holds some of the frames 0 to {}", frames - 1));
  return range;
}

VideoRequest request_of(const ZoomArguments& arguments, const Scene& scene) {
  const std::string path = output_of(arguments);
  const std::string container = container_of(path);
  const ImageSettings& image = scene.image;
  if (arguments.zoomasm && (arguments.exact || !container.empty()))
    throw InputError("--zoomasm: it writes a folder of rings; leave out --exact, and name a folder");
  if (arguments.crf && container.empty())
    throw InputError("--crf: it applies to video files only; leave it out for a folder");
  if ((container == "mp4" || container == "mkv") && (image.width % 2 != 0 || image.height % 2 != 0)) {
    throw InputError(fmt::format("{}: H.264 needs an even width and height, not {}x{}; change --size", printable(path),
                                 image.width, image.height));
  }
  ZoomPath zoom_path = make_zoom_path(scene);
  const std::int64_t all = arguments.zoomasm ? count_zoomasm_keyframes(zoom_path) : zoom_path.script.frames;
  const FrameRange frames = range_of(arguments.frames, all);
  const Encoding encoding{container, image.width, image.height, zoom_path.script.fps,
                          arguments.crf.value_or(container == "webm" ? 28 : 20)};
  return {scene,
          std::move(zoom_path),
          path,
          encoding,
          frames,
          frames.size() < all,
          arguments.exact,
          arguments.zoomasm,
          arguments.overwrite};
}

void print_stats(const VideoStats& stats, const ImageSettings& image, double total_seconds) {
  const auto fact = [](const char* name, double value, int digits, const char* unit) {
    fmt::print(stderr, "{:18} {:.{}f}{}\n", name, value, digits, unit);
  };
  fact("reprojected frames", static_cast<double>(stats.reprojected_frames), 0, "");
  fact("exact frames", static_cast<double>(stats.exact_frames), 0, "");
  fact("map points", stats.map_points / image.width / image.height, 1, " frames' worth");
  fact("preparing time", stats.preparing_seconds, 3, " s");
  fact("map time", stats.map_seconds, 3, " s");
  fact("reprojection time", stats.reprojection_seconds, 3, " s");
  fact("exact time", stats.exact_seconds, 3, " s");
  fact("total time", total_seconds, 3, " s");
}

void warn_of_ignored(const ZoomArguments& arguments, const Scene& scene, const Job& job) {
  const Settings& flags = arguments.scene.overrides;
  if (!scene.video.keyframes.empty() && std::ranges::find(flags, "view.zoom", &Setting::key) != flags.end()) {
    job.warn("--zoom has no effect, as the keyframes set the zoom");
  }
  if (scene.image.depth != 8 && !arguments.zoomasm) job.warn("the frames have 8 bits, whatever the depth");
}

void zoom(const ZoomArguments& arguments, Job job) {
  const Stopwatch total_time;
  const bool is_root = job.ranks.is_root();
  VideoRequest request;
  const Scene scene =
      load_on_root(arguments.scene, job.ranks, [&](const Scene& read) { request = request_of(arguments, read); });
  if (!is_root) request = request_of(arguments, scene);

  VideoProgress progress(is_root ? arguments.progress : ProgressForm::none, request.frames.size());
  job.on_warning = [&](const std::string& message) { progress.warning(message); };
  job.progress = [&](Phase phase, double share) {
    if (phase == Phase::frames) return_free_memory();  // That of the survey.
    progress.phase(phase, share);
  };
  const auto start = [&](std::int64_t kept) {
    warn_of_ignored(arguments, scene, job);
    progress.start(kept);
  };
  std::optional<VideoStats> stats;
  try {
    stats = render_video(request, {start, std::bind_front(&VideoProgress::frame, &progress)}, job);
  } catch (const Cancelled&) {
    progress.clear();
    if (is_root && progress.is_making_frames()) {
      std::fputs("hadal: what is finished is kept; the same command goes on from there\n", stderr);
    }
    throw;
  }
  progress.clear();
  if (!is_root) return;
  if (stats && arguments.stats) print_stats(*stats, scene.image, total_time.seconds());
  if (arguments.progress == ProgressForm::bar) {
    if (!stats) std::fputs("hadal: every frame was made by an earlier run\n", stderr);
    if (!arguments.output && !request.partial) announce(request.path);
  }
  progress.done();
}

Options video_options(ZoomArguments& zoom) {
  Settings& settings = zoom.scene.overrides;
  const auto read_progress = [&zoom](const std::string& text) {
    zoom.progress = read_choice<ProgressForm>({"progress", text, "--progress"}, progress_names);
  };
  return {
      path_option("-o", "FOLDER|OUT.mp4",
                  "PNG frames, or a .mp4, .mkv or .webm; by default an .mp4 named after the scene", zoom.output),
      setting_option("--fps", "video.fps", "F", "Frames a second; by default 60", settings),
      setting_option("--seconds", "video.seconds", "S", "Length; by default a second for each doubling", settings),
      {"--frames", "A:B", "Only the frames from A up to but not including B",
       [&zoom](const auto& text) { zoom.frames = text; }},
      switch_option("--exact", "Iterate each frame on its own", zoom.exact),
      switch_option("--zoomasm", "Write exponential-map EXR keyframes for zoomasm into the folder", zoom.zoomasm),
      {"--crf", "N", "The codec's loss; lower is better and larger. By default 20, or 28 for .webm",
       [&zoom](const auto& text) {
         zoom.crf = static_cast<int>(read_integer({"crf", text, "--crf"}, {"1", "51"}));
       }},
      switch_option("--overwrite", "Delete what another video has left in the output's place", zoom.overwrite),
      with_words({"--progress", "FORM", "How to report progress", read_progress}, progress_names),
      threads_option(zoom.method),
      memory_option(zoom.method),
      instructions_option(zoom.method),
      cache_option(zoom.method),
      switch_option("--stats", "Report times and work on standard error", zoom.stats),
  };
}

}  // namespace

Command zoom_command() {
  const auto arguments = std::make_shared<ZoomArguments>();
  return {"zoom", "Make a zoom video, or go on with one",
          "hadal zoom dive.toml --seconds 60 -o dive.mp4\n"
          "hadal zoom dive.toml --size 3840x2160 --frames 0:600 -o frames",
          join({scene_options(arguments->scene), video_options(*arguments), color_options(arguments->scene)}),
          [arguments](const auto& stop) {
            run_on_ranks(arguments->method, stop, [&](const Job& job) { zoom(*arguments, job); });
          }};
}

}  // namespace hadal::detail
