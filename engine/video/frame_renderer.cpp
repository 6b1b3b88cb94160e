#include "engine/video/frame_renderer.hpp"

#include <cmath>

#include "engine/job/stopwatch.hpp"
#include "engine/still/antialias.hpp"

namespace hadal::detail {
namespace {

// A reprojected pixel averages several points, so the frames between need a few too, or the grain would jump.
constexpr int least_moving_samples = 4;

// Rough processor seconds. Only their ratios matter.
constexpr double seconds_per_step = 0.25e-9;
constexpr double seconds_per_point = 20e-9;
constexpr double seconds_per_pixel = 40e-9;  // Reprojected and encoded.

double pixels_of(const ImageSettings& image) { return static_cast<double>(image.pixels()); }

}  // namespace

double point_cost(const VideoPlan& video, std::size_t place, double depth) {
  return seconds_per_point + seconds_per_step * video.survey.steps(place, depth);
}

int FrameRenderer::exact_samples() const {
  return std::max(video_.path.scene.image.samples, exact_ ? 1 : least_moving_samples);
}

Image FrameRenderer::exact_frame(std::int64_t number, const Job& job) const {
  const ZoomPath& path = video_.path;
  const Pose pose = pose_at(path.script, number);
  const ImageSettings& size = path.scene.image;
  const RenderPlan plan = plan_view(path, pose.place, view_of(path.script, pose), size,
                                    video_.survey.frame_limit(path.script, number), job);
  Lattice lattice =
      Lattice::picture(size.width, size.height, pose.rotation - path.scene.view.rotation, path.script.flip);
  lattice.shifts = sample_pattern(exact_samples());
  Image image{size.width, size.height, Buffer<std::uint8_t>(3 * static_cast<std::size_t>(pixels_of(size)))};
  const SrgbEncoder encode;
  const LatticeShader::Sink store = [&](const Panel& panel, std::span<const Rgb> colors) {
    const Rgb* color = colors.data();
    panel.for_each_cell([&](std::size_t x, std::size_t y) {
      std::uint8_t* out = &image.rgb[3 * (y * static_cast<std::size_t>(size.width) + x)];
      for (const float light : {color->r, color->g, color->b}) *out++ = encode(light);
      ++color;
    });
  };
  video_.shader.render(plan, lattice, pose.offset, nullptr, store, job);
  return image;
}

Image FrameRenderer::frame(std::int64_t number, const Job& job) {
  const ZoomPath& path = video_.path;
  const Pose pose = pose_at(path.script, number);
  const Stopwatch stopwatch;
  if (!reprojects(pose)) {
    Image image = exact_frame(number, job);
    ++stats_.exact_frames;
    stats_.exact_seconds += stopwatch.seconds();
    return image;
  }
  if (!reprojection_) reprojection_.emplace(path.scene.image, path.script.flip);
  if (!map_ || map_->place() != pose.place) map_.emplace(video_, pose.place);
  const double map_seconds = stats_.map_seconds;
  Image image =
      reprojection_->frame(*map_, pose.depth, pose.rotation - path.scene.view.rotation, pose.offset, stats_, job);
  ++stats_.reprojected_frames;
  stats_.reprojection_seconds += stopwatch.seconds() - (stats_.map_seconds - map_seconds);
  return image;
}

double FrameRenderer::ring_cost(const Pose& pose) const {
  const ImageSettings& image = video_.path.scene.image;
  const MapShape shape(image);
  return static_cast<double>(shape.columns) * shape.rows * image.samples * point_cost(video_, pose.place, pose.depth);
}

double FrameRenderer::cost(std::int64_t number) const {
  const Script& script = video_.path.script;
  const Pose pose = pose_at(script, number);
  const double pixels = pixels_of(video_.path.scene.image);
  if (!reprojects(pose))
    return pixels * (seconds_per_pixel + exact_samples() * point_cost(video_, pose.place, pose.depth));
  const Pose before = pose_at(script, std::max<std::int64_t>(number - 1, 0));
  const double rings = std::min(std::abs(pose.depth - before.depth) * ring_cost(pose), starting_cost(number));
  return pixels * seconds_per_pixel * (pose.offset == before.offset ? 1 : 3) + rings;
}

double FrameRenderer::starting_cost(std::int64_t number) const {
  const Pose pose = pose_at(video_.path.script, number);
  return reprojects(pose) ? ExponentialMap::rings_held * ring_cost(pose) : 0;
}

std::int64_t FrameRenderer::bytes(const ZoomPath& path, bool exact) {
  const auto pixels = static_cast<std::int64_t>(pixels_of(path.scene.image));
  return exact ? 3 * pixels : Reprojection::bytes_per_pixel * pixels + ExponentialMap::bytes(path);
}

}  // namespace hadal::detail
