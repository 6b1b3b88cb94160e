#include "engine/video/camera.hpp"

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

double point_cost(const Film& film, std::size_t place, double depth) {
  return seconds_per_point + seconds_per_step * film.survey.steps(place, depth);
}

int Camera::exact_samples() const {
  return std::max(film_.stage.scene.image.samples, exact_ ? 1 : least_moving_samples);
}

Image Camera::exact_frame(std::int64_t number, const Job& job) const {
  const Stage& stage = film_.stage;
  const Pose pose = pose_at(stage.script, number);
  const ImageSettings& size = stage.scene.image;
  const RenderPlan plan = plan_view(stage, pose.place, view_of(stage.script, pose), size,
                                    film_.survey.frame_limit(stage.script, number), job);
  Lattice lattice =
      Lattice::picture(size.width, size.height, pose.rotation - stage.scene.view.rotation, stage.script.flip);
  lattice.shifts = sample_pattern(exact_samples());
  Image image{size.width, size.height, Buffer<std::uint8_t>(3 * static_cast<std::size_t>(pixels_of(size)))};
  const SrgbEncoder encode;
  const DivePainter::Sink store = [&](const Panel& panel, std::span<const Rgb> colors) {
    const Rgb* color = colors.data();
    panel.for_each_cell([&](std::size_t x, std::size_t y) {
      std::uint8_t* out = &image.rgb[3 * (y * static_cast<std::size_t>(size.width) + x)];
      for (const float light : {color->r, color->g, color->b}) *out++ = encode(light);
      ++color;
    });
  };
  film_.painter.paint(plan, lattice, pose.offset, nullptr, store, job);
  return image;
}

Image Camera::frame(std::int64_t number, const Job& job) {
  const Stage& stage = film_.stage;
  const Pose pose = pose_at(stage.script, number);
  const Stopwatch stopwatch;
  if (!reprojects(pose)) {
    Image image = exact_frame(number, job);
    ++tally_.exact_frames;
    tally_.exact_seconds += stopwatch.seconds();
    return image;
  }
  if (!reprojection_) reprojection_.emplace(stage.scene.image, stage.script.flip);
  if (!map_ || map_->place() != pose.place) map_.emplace(film_, pose.place);
  const double map_seconds = tally_.map.seconds;
  Image image =
      reprojection_->frame(*map_, pose.depth, pose.rotation - stage.scene.view.rotation, pose.offset, tally_.map, job);
  ++tally_.reprojected_frames;
  tally_.reprojection_seconds += stopwatch.seconds() - (tally_.map.seconds - map_seconds);
  return image;
}

double Camera::ring_cost(const Pose& pose) const {
  const ImageSettings& image = film_.stage.scene.image;
  const MapShape shape(image);
  return static_cast<double>(shape.columns) * shape.rows * image.samples * point_cost(film_, pose.place, pose.depth);
}

double Camera::cost(std::int64_t number) const {
  const Script& script = film_.stage.script;
  const Pose pose = pose_at(script, number);
  const double pixels = pixels_of(film_.stage.scene.image);
  if (!reprojects(pose))
    return pixels * (seconds_per_pixel + exact_samples() * point_cost(film_, pose.place, pose.depth));
  const Pose before = pose_at(script, std::max<std::int64_t>(number - 1, 0));
  const double rings = std::min(std::abs(pose.depth - before.depth) * ring_cost(pose), starting_cost(number));
  return pixels * seconds_per_pixel * (pose.offset == before.offset ? 1 : 3) + rings;
}

double Camera::starting_cost(std::int64_t number) const {
  const Pose pose = pose_at(film_.stage.script, number);
  return reprojects(pose) ? ExponentialMap::rings_held * ring_cost(pose) : 0;
}

std::int64_t Camera::bytes(const Stage& stage, bool exact) {
  const auto pixels = static_cast<std::int64_t>(pixels_of(stage.scene.image));
  return exact ? 3 * pixels : Reprojection::bytes_per_pixel * pixels + ExponentialMap::bytes(stage);
}

}  // namespace hadal::detail
