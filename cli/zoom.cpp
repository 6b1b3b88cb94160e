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
#include "engine/job/parallel.hpp"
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
  std::optional<std::string> audio;
  ProgressForm progress = ProgressForm::bar;
  bool exact = false;
  bool draft = false;
  bool zoomasm = false;
  bool overwrite = false;
  bool stats = false;
};

std::string output_of(const ZoomArguments& arguments) {
  if (arguments.output == "-") throw InputError("-o: a video cannot go to standard output; name a file or a folder");
  const char* ending = arguments.zoomasm ? "-keyframes" : arguments.draft ? "-draft.mp4" : ".mp4";
  return arguments.output.value_or(arguments.scene.name() + ending);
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

// The scene's own keys are passed over where they do not apply, since one scene serves every kind of output.
void check_flags(const ZoomArguments& arguments, bool is_folder) {
  if (arguments.zoomasm && (arguments.exact || !is_folder))
    throw InputError("--zoomasm: it writes a folder of rings; leave out --exact, and name a folder");
  const auto refuse_if_given = [&](std::initializer_list<std::string_view> flags, const char* cause) {
    for (const Setting& setting : arguments.scene.overrides) {
      if (std::ranges::find(flags, setting.origin) != flags.end()) throw InputError(setting.origin + ": " + cause);
    }
  };
  if (is_folder)
    refuse_if_given({"--crf", "--codec", "--effort"}, "it applies to video files only; leave it out for a folder");
  if (!arguments.zoomasm) return;
  const char* const for_frames = "it applies to frames only; leave it out with --zoomasm";
  if (arguments.draft) throw InputError(fmt::format("--draft: {}", for_frames));
  refuse_if_given({"--shutter", "--show-zoom", "--bits"}, for_frames);
}

VideoRequest request_of(const ZoomArguments& arguments, const Scene& scene) {
  VideoRequest request;
  request.scene = scene;
  request.path = output_of(arguments);
  const std::string container = container_of(request.path);
  check_flags(arguments, container.empty());
  request.zoom_path = make_zoom_path(scene);
  const std::int64_t all =
      arguments.zoomasm ? count_zoomasm_keyframes(request.zoom_path) : request.zoom_path.script.frames;
  request.frames = range_of(arguments.frames, all);
  request.partial = request.frames.size() < all;
  request.zoomasm = arguments.zoomasm;
  request.overwrite = arguments.overwrite;
  request.method = {arguments.exact, arguments.draft};
  choose_formats(request, container);
  return request;
}

// Only the root reads the soundtrack. The other ranks get the length that it gives the scene.
VideoRequest request_with_track(const ZoomArguments& arguments, Scene& scene, const std::stop_token& stop) {
  std::optional<std::string> path = arguments.audio;
  if (!path && scene.video.file.audio) path = arguments.scene.beside_scene(*scene.video.file.audio);
  if (!path) return request_of(arguments, scene);
  check_spares(output_of(arguments), *path, "the soundtrack");
  Soundtrack track = open_soundtrack(*path, stop);
  const bool has_track_length = take_track_length(scene.video, [&] { return track.seconds; });
  VideoRequest request = request_of(arguments, scene);
  request.track = std::move(track);
  request.has_track_length = has_track_length;
  return request;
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

void warn_of_ignored(const ZoomArguments& arguments, const VideoRequest& request, const Job& job) {
  const Scene& scene = request.scene;
  const Settings& flags = arguments.scene.overrides;
  // The scene's zoom is also where its stretch is reached.
  const bool is_zoom_unused = !scene.video.keyframes.empty() && scene.view.stretch == 1;
  if (is_zoom_unused && std::ranges::find(flags, "view.zoom", &Setting::key) != flags.end()) {
    job.warn("--zoom has no effect, as the keyframes set the zoom");
  }
  if (request.encoding.container.empty()) {
    if (request.track) job.warn("a folder cannot hold the soundtrack");
  } else if (scene.image.depth != 8 && !scene.video.file.bits && !arguments.draft) {
    job.warn("the frames have 8 bits, whatever the depth; --bits 10 gives more");
  }
}

void zoom(const ZoomArguments& arguments, Job job) {
  const Stopwatch total_time;
  const bool is_root = job.ranks.is_root();
  VideoRequest request;
  const Scene scene =
      load_on_root(arguments.scene, job, [&](Scene& read) { request = request_with_track(arguments, read, job.stop); });
  if (!is_root) request = request_of(arguments, scene);

  VideoProgress progress(is_root ? arguments.progress : ProgressForm::none, request.frames.size());
  job.on_warning = [&](const std::string& message) { progress.warning(message); };
  job.progress = [&](Phase phase, double share) {
    if (phase == Phase::frames) return_free_memory();  // That of the survey.
    progress.phase(phase, share);
  };
  const auto start = [&](std::int64_t kept) {
    warn_of_ignored(arguments, request, job);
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
      switch_option("--draft", "Make a small video quickly, with the same timing, path and colours", zoom.draft),
      switch_option("--exact", "Iterate each frame on its own", zoom.exact),
      switch_option("--zoomasm", "Write exponential-map EXR keyframes for zoomasm into the folder", zoom.zoomasm),
      path_option("--audio", "FILE", "A soundtrack. It sets the length, unless the script or --seconds does",
                  zoom.audio),
      setting_option("--shutter", "video.shutter", "DEGREES", "Motion blur, from 0 to 360; film has 180", settings),
      setting_switch("--show-zoom", "video.show_zoom", true, "Write the zoom in a corner", settings),
      with_words(setting_option("--codec", "video.codec", "NAME",
                                "By default h264, or h265 with 10 bits; for .webm, vp9 or av1", settings),
                 codec_names),
      setting_option("--bits", "video.bits", "8|10", "Bits for each channel; with 10, PNG frames have 16", settings),
      with_words(setting_option("--effort", "video.effort", "NAME",
                                "A slower encoder needs fewer bytes; by default fast", settings),
                 effort_names),
      setting_option("--crf", "video.crf", "N", "The codec's loss; lower is better and larger. By default 20 for H.264",
                     settings),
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
            keep_heap_warm(arguments->method.threads.value_or(thread_count()));
            run_on_ranks(arguments->method, stop, [&](const Job& job) { zoom(*arguments, job); });
          }};
}

}  // namespace hadal::detail
