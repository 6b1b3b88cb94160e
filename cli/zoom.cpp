#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cstdio>
#include <filesystem>

#include "cli/commands.hpp"
#include "cli/common/color_options.hpp"
#include "cli/common/method_options.hpp"
#include "cli/common/outputs.hpp"
#include "cli/common/threads.hpp"
#include "cli/video/shoot.hpp"
#include "engine/job/memory.hpp"
#include "engine/scene/values.hpp"
#include "engine/storage/file_system.hpp"
#include "engine/text/text.hpp"
#include "engine/video/zoomasm.hpp"

namespace hadal::detail {
namespace {

// In the order of ProgressForm.
constexpr auto progress_names = std::to_array<std::string_view>({"bar", "json", "none"});

// The rise in the peak resident size of ffmpeg 5.1 with libx264 from 1280x720 to 1920x1080 is 118.
constexpr std::int64_t ffmpeg_bytes_per_pixel = 120;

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

// A black frame shows at once whether ffmpeg is there, and takes the codec and the size.
void try_encoding(const Encoding& encoding, const std::stop_token& stop) {
  const auto black = [&](std::int64_t /*frame*/) {
    return Image{encoding.width, encoding.height,
                 Buffer<std::uint8_t>(static_cast<std::size_t>(std::int64_t{3} * encoding.width * encoding.height), 0)};
  };
  encode_part(encoding, 1, black, stop);
}

// What is to be made, and where it goes.
struct Order {
  Stage stage;
  ReelRequest request;
  Encoding encoding;   // Its container is empty for a folder.
  std::int64_t bytes;  // Of memory, apart from the orbits.
};

Order order_of(const ZoomArguments& arguments, const Scene& scene, const Job& job) {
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
  Stage stage = make_stage(scene);
  const std::int64_t encoder_bytes = container.empty() ? 0 : ffmpeg_bytes_per_pixel * image.width * image.height;
  const std::int64_t bytes =
      encoder_bytes + (arguments.zoomasm ? zoomasm_bytes(stage) : Camera::bytes(stage, arguments.exact));
  require_memory("a video of " + image.size_text() + (arguments.exact || arguments.zoomasm ? "" : ", without --exact,"),
                 bytes, job.memory);
  const std::int64_t all = arguments.zoomasm ? count_zoomasm_keyframes(stage) : stage.script.frames;
  const FrameRange frames = range_of(arguments.frames, all);
  const Encoding encoding{container, image.width, image.height, stage.script.fps,
                          arguments.crf.value_or(container == "webm" ? 28 : 20)};
  return {std::move(stage),
          {path, frames, frames.size() < all, arguments.exact, arguments.overwrite, job.stop},
          encoding,
          bytes};
}

std::unique_ptr<Reel> reel_of(const Order& order, const Scene& scene, bool zoomasm, Team& team) {
  if (zoomasm) {
    const auto look = [&] { return continues_anticlockwise(order.request, scene, order.stage) ? "yes" : ""; };
    return zoomasm_folder(
        order.request, scene, order.stage,
        team.share(look).empty() ? ZoomasmColumns::clockwise_in_picture : ZoomasmColumns::anticlockwise_in_plane);
  }
  if (order.encoding.container.empty()) return frame_folder(order.request, scene);
  try_encoding(order.encoding, order.request.stop);
  return video_file(order.request, scene, order.encoding);
}

FrameFacts facts_of(const Film& film, const Camera& camera, bool zoomasm) {
  if (zoomasm) {
    return {[&](std::int64_t ring) { return zoomasm_depth(film.stage, ring); },
            {[&](std::int64_t ring) { return point_cost(film, 0, zoomasm_depth(film.stage, ring)); },
             [](std::int64_t /*ring*/) { return 0.0; }}};
  }
  return {[&](std::int64_t frame) { return pose_at(film.stage.script, frame).depth; },
          {[&](std::int64_t frame) { return camera.cost(frame); },
           [&](std::int64_t frame) { return camera.starting_cost(frame); }}};
}

void print_stats(const Film& film, const CameraTally& tally, double preparing_seconds, double total_seconds) {
  const auto fact = [](const char* name, double value, int digits, const char* unit) {
    fmt::print(stderr, "{:18} {:.{}f}{}\n", name, value, digits, unit);
  };
  const ImageSettings& image = film.stage.scene.image;
  fact("reprojected frames", static_cast<double>(tally.reprojected_frames), 0, "");
  fact("exact frames", static_cast<double>(tally.exact_frames), 0, "");
  fact("map points", tally.map.points / image.width / image.height, 1, " frames' worth");
  fact("preparing time", preparing_seconds, 3, " s");
  fact("map time", tally.map.seconds, 3, " s");
  fact("reprojection time", tally.reprojection_seconds, 3, " s");
  fact("exact time", tally.exact_seconds, 3, " s");
  fact("total time", total_seconds, 3, " s");
}

bool ignores_zoom_flag(const ZoomArguments& arguments, const Scene& scene) {
  const Settings& flags = arguments.scene.overrides;
  return !scene.video.keyframes.empty() &&
         std::any_of(flags.begin(), flags.end(), [](const Setting& flag) { return flag.key == "view.zoom"; });
}

std::string damage_text(const std::vector<std::string>& names) {
  if (names.size() == 1) return names[0] + " is damaged, and is made again";
  return fmt::format("{} and {} more are damaged, and are made again", names[0], names.size() - 1);
}

void zoom(const ZoomArguments& arguments, Team& team, const std::stop_token& stop) try {
  const Stopwatch total_time;
  Job job = arguments.method.job(stop);
  const Scene scene = team.share_scene(arguments.scene, [&](const Scene& read) { order_of(arguments, read, job); });
  const Order order = order_of(arguments, scene, job);
  job.memory -= order.bytes;
  const std::unique_ptr<Reel> reel = reel_of(order, scene, arguments.zoomasm, team);
  VideoProgress progress(team.leads() ? arguments.progress : ProgressForm::none);

  Backlog backlog = team.leads() ? reel->open() : Backlog{};
  std::vector<std::int64_t>& left = backlog.pieces;
  if (team.leads() && ignores_zoom_flag(arguments, scene))
    progress.warn("--zoom has no effect, as the keyframes set the zoom");
  if (team.leads() && scene.image.depth != 8 && !arguments.zoomasm)
    progress.warn("the frames have 8 bits, whatever the depth");
  std::int64_t kept = order.request.frames.size();
  for (const std::int64_t piece : left) kept -= reel->frames_of(piece).size();
  progress.start(order.request.frames.size(), kept);
  if (!backlog.damaged.empty()) progress.warn(damage_text(backlog.damaged).c_str());
  if (!team.share([&] { return left.empty() ? "" : "work"; }).empty()) {
    const Film film = prepare_film(scene, order.stage, team, progress, job);
    const double preparing_seconds = total_time.seconds();
    Camera camera(film, arguments.exact);
    const Studio studio{film, job, [&](std::int64_t frame) { return camera.frame(frame, job); }};
    try {
      shoot(*reel, std::move(left), studio, facts_of(film, camera, arguments.zoomasm), team, progress);
    } catch (const Cancelled&) {
      progress.clear();
      if (team.leads()) std::fputs("hadal: what is finished is kept; the same command goes on from there\n", stderr);
      throw;
    }
    progress.clear();
    if (arguments.stats && team.leads()) print_stats(film, camera.tally(), preparing_seconds, total_time.seconds());
  }
  if (team.leads()) reel->finish();
  if (team.leads() && kept == order.request.frames.size() && arguments.progress == ProgressForm::bar) {
    std::fputs("hadal: every frame was made by an earlier run\n", stderr);
  }
  if (team.leads() && !arguments.output && !order.request.partial && arguments.progress == ProgressForm::bar) {
    announce(order.request.path);
  }
  progress.done();
} catch (const std::filesystem::filesystem_error& error) {
  fail_to_write(error.path1().empty() ? output_of(arguments) : error.path1().native(), error.code().value());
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
            Team::run(stop, arguments->method.instructions, [&](Team& team) {
              run_on_threads(arguments->method.threads, [&] { zoom(*arguments, team, stop); });
            });
          }};
}

}  // namespace hadal::detail
