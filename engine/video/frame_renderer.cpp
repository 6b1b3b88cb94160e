#include "engine/video/frame_renderer.hpp"

#include <algorithm>
#include <cmath>

#include "engine/job/stopwatch.hpp"
#include "engine/video/exact_frame.hpp"
#include "engine/video/light_sum.hpp"

namespace hadal::detail {
namespace {

constexpr int draft_divisor = 4;  // Of the width and the height.

// Rough processor seconds. Only their ratios matter.
constexpr double seconds_per_step = 0.25e-9;
constexpr double seconds_per_point = 20e-9;
constexpr double seconds_per_pixel = 15e-9;  // Reprojected and encoded.

double pixels_of(const ImageSettings& image) { return static_cast<double>(image.pixels()); }

}  // namespace

// The sides are even, as most codecs need.
ImageSettings FrameMethod::size_of_frames(const ImageSettings& image) const {
  if (!draft) return image;
  const auto side = [](int pixels) { return std::max((pixels + draft_divisor) / (2 * draft_divisor), 1) * 2; };
  return {side(image.width), side(image.height)};
}

double point_cost(const VideoPlan& video, std::size_t place, double depth) {
  return seconds_per_point + seconds_per_step * video.survey.steps(place, depth);
}

FrameRenderer::FrameRenderer(const VideoPlan& video, FrameMethod method)
    : video_(video),
      method_(method),
      size_(method.size_of_frames(video.path.scene.image)),
      rings_held_(Reprojection::rings_held(video.path.script, size_)),
      schedule_(video.path.script, size_),
      encoder_(method.format) {
  if (video.path.script.show_zoom) label_.emplace(size_);
}

Frame FrameRenderer::frame(std::int64_t number, const Job& job) {
  const Pose pose = pose_at(video_.path.script, number);
  const std::string zoom = short_zoom(pose.depth);
  Frame frame = make_frame(size_.width, size_.height, method_.format);
  const ColorSink write = [&](const Panel& panel, const TexelRows& colors) {
    if (label_) label_->draw(zoom, panel, colors);
    encoder_.write(panel, colors, frame);
  };
  const Stopwatch stopwatch;
  if (const std::vector<MapReading> readings = readings_of(number); !readings.empty()) {
    const double map_seconds = stats_.map_seconds;
    if (!reprojection_) reprojection_.emplace(video_, size_);
    reprojection_->draw(readings, write, stats_, job);
    ++stats_.reprojected_frames;
    stats_.reprojection_seconds += stopwatch.seconds() - (stats_.map_seconds - map_seconds);
  } else {
    render_exact_frame(video_, number, size_, method_.exact, write, job);
    ++stats_.exact_frames;
    stats_.exact_seconds += stopwatch.seconds();
  }
  return frame;
}

std::vector<MapReading> FrameRenderer::readings_of(std::int64_t frame) const {
  return method_.exact ? std::vector<MapReading>() : schedule_.readings(frame);
}

double FrameRenderer::ring_cost(const Pose& pose) const {
  const MapShape shape = MapShape::for_frames(size_);
  return shape.cells() * shape.samples * point_cost(video_, pose.place, pose.depth);
}

double FrameRenderer::cost(std::int64_t number) const {
  const Script& script = video_.path.script;
  const Pose pose = pose_at(script, number);
  const double pixels = pixels_of(size_);
  const auto readings = static_cast<double>(readings_of(number).size());
  if (readings == 0) {
    const int samples = exact_frame_samples(script, number, size_, method_.exact);
    return pixels * (seconds_per_pixel + samples * point_cost(video_, pose.place, pose.depth));
  }
  const Pose before = pose_at(script, std::max<std::int64_t>(number - 1, 0));
  const double new_maps = schedule_.maps_per_frame(number);
  const double rings =
      std::min(std::abs(pose.depth - before.depth), rings_held_) * (new_maps > 0 ? 2 : 1) + new_maps * rings_held_;
  return pixels * seconds_per_pixel * (readings + (pose.offset == before.offset ? 0 : 2)) + rings * ring_cost(pose);
}

double FrameRenderer::starting_cost(std::int64_t number) const {
  const Pose pose = pose_at(video_.path.script, number);
  return readings_of(number).empty() ? 0 : rings_held_ * ring_cost(pose);
}

std::int64_t FrameRenderer::bytes(const ZoomPath& path, FrameMethod method) {
  const ImageSettings size = method.size_of_frames(path.scene.image);
  const bool sums = path.script.shutter > 0 || (!method.exact && path.script.changes_stretch());
  const auto frame = static_cast<std::int64_t>(frame_bytes(size.width, size.height, method.format)) +
                     (sums ? LightSum::bytes_per_pixel * size.pixels() : 0);
  return method.exact ? frame : frame + Reprojection::bytes(path.script, size);
}

}  // namespace hadal::detail
