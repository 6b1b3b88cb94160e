#include "engine/video_output/render_video.hpp"

#include <fmt/core.h>

#include <mutex>
#include <numeric>
#include <set>

#include "engine/job/memory.hpp"
#include "engine/job/stopwatch.hpp"
#include "engine/storage/file_system.hpp"
#include "engine/video_output/zoomasm.hpp"

namespace hadal::detail {
namespace {

// What is left for the orbits and the survey.
std::int64_t memory_beside_frames(const VideoRequest& request, const Job& job) {
  const ImageSettings& image = request.scene.image;
  const std::int64_t bytes =
      (request.encoding.container.empty() ? 0 : request.encoding.bytes()) +
      (request.zoomasm ? zoomasm_bytes(request.zoom_path) : FrameRenderer::bytes(request.zoom_path, request.method));
  require_memory(
      "a video of " + image.size_text() + (request.method.exact || request.zoomasm ? "" : ", without --exact,"), bytes,
      job.memory);
  return job.memory - bytes;
}

std::unique_ptr<VideoOutput> output_of(const VideoRequest& request, const Job& job) {
  if (request.zoomasm) return zoomasm_folder(request, job);
  return request.encoding.container.empty() ? frame_folder(request, job) : video_file(request, job);
}

std::vector<std::int64_t> open_output(VideoOutput& output, const VideoRequest& request, const VideoCallbacks& callbacks,
                                      const Job& job) {
  const auto [pieces, damaged] = output.open();
  std::int64_t kept = request.frames.size();
  for (const std::int64_t piece : pieces) kept -= output.frames_of(piece).size();
  callbacks.on_start(kept);
  if (damaged.size() == 1) job.warn(damaged[0] + " is damaged, and is made again");
  if (damaged.size() > 1) {
    job.warn(fmt::format("{} and {} more are damaged, and are made again", damaged[0], damaged.size() - 1));
  }
  return pieces;
}

VideoStats make_pieces(const std::vector<std::int64_t>& pieces, VideoOutput& output, const VideoPlan& video,
                       const VideoRequest& request, const VideoCallbacks& callbacks, const Job& job) {
  FrameRenderer renderer(video, request.method);
  const auto depth_of_frame = [&](std::int64_t frame) {
    return request.zoomasm ? zoomasm_depth(video.path, frame) : pose_at(video.path.script, frame).depth;
  };
  const auto frame_cost = [&](std::int64_t frame) {
    return request.zoomasm ? point_cost(video, 0, depth_of_frame(frame)) : renderer.cost(frame);
  };
  const auto piece_cost = [&](std::int64_t piece) {
    double cost = 0;
    for (FrameRange frames = output.frames_of(piece); frames.size() > 0; ++frames.first)
      cost += frame_cost(frames.first);
    return cost;
  };
  const auto starting_cost = [&](std::int64_t piece) {
    return request.zoomasm ? 0 : renderer.starting_cost(output.frames_of(piece).first);
  };

  double cost_done = pieces.empty() ? 0 : starting_cost(pieces[0]);
  const double cost = std::transform_reduce(pieces.begin(), pieces.end(), cost_done, std::plus{}, piece_cost);
  std::set<std::int64_t> reported_early;
  std::mutex reporting;
  const auto report = [&](std::int64_t frame, bool is_stored) {
    const std::lock_guard lock(reporting);
    if (!job.ranks.is_root() || reported_early.erase(frame) > 0) return;
    if (!is_stored) reported_early.insert(frame);
    cost_done += frame_cost(frame);
    callbacks.on_frame(frame, depth_of_frame(frame), std::min(cost_done / cost, 1.0));
  };
  // The frames of a long piece are reported as they are made. The last waits until the piece is stored.
  const auto make = [&](std::int64_t piece) {
    return output.make(piece, video, [&](std::int64_t frame) {
      Frame made = renderer.frame(frame, job);
      if (frame + 1 < output.frames_of(piece).end) report(frame, false);
      return made;
    });
  };
  const auto store = [&](std::int64_t piece, const std::string& bytes) {
    output.store(piece, bytes);
    for (FrameRange frames = output.frames_of(piece); frames.size() > 0; ++frames.first) report(frames.first, true);
  };
  job.ranks.distribute({pieces, make, store, {piece_cost, starting_cost}});
  return renderer.stats();
}

}  // namespace

void choose_formats(VideoRequest& request, const std::string& container) {
  const Scene& scene = request.scene;
  FrameMethod& method = request.method;
  const VideoFileSettings file = method.draft ? VideoFileSettings{.effort = EncoderEffort::fastest} : scene.video.file;
  if (!container.empty()) {
    request.encoding = choose_encoding(request.path, container, file, method.size_of_frames(scene.image),
                                       request.zoom_path.script.fps);
    method.format = request.encoding.format();
  } else if (!method.draft && (file.bits == 10 || scene.image.depth == 16)) {
    method.format = PixelFormat::rgb16;
  }
}

std::optional<VideoStats> render_video(const VideoRequest& request, const VideoCallbacks& callbacks,
                                       const Job& job) try {
  const Stopwatch watch;
  Job planning = job;
  planning.memory = memory_beside_frames(request, job);
  const Job framing = unwatched(planning);
  const std::unique_ptr<VideoOutput> output = output_of(request, framing);
  const std::vector<std::int64_t> missing =
      job.ranks.is_root() ? open_output(*output, request, callbacks, job) : std::vector<std::int64_t>();

  std::optional<VideoStats> stats;
  if (!job.ranks.broadcast([&] { return missing.empty() ? "" : "work"; }).empty()) {
    const VideoPlan video = plan_video(request.scene, request.zoom_path, planning);
    const double preparing_seconds = watch.seconds();
    job.report(Phase::frames, 0);
    stats = make_pieces(missing, *output, video, request, callbacks, framing);
    stats->preparing_seconds = preparing_seconds;
  }
  if (job.ranks.is_root()) output->finish();
  return stats;
} catch (const std::filesystem::filesystem_error& error) {
  fail_to_write(error.path1().empty() ? request.path : error.path1().native(), error.code().value());
}

}  // namespace hadal::detail
