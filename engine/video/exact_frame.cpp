#include "engine/video/exact_frame.hpp"

#include <algorithm>
#include <cmath>

#include "engine/job/parallel.hpp"
#include "engine/still/antialias.hpp"
#include "engine/video/exposure.hpp"

namespace hadal::detail {
namespace {

// A reprojected pixel averages several points, so the frames between need a few too, or the grain would jump.
constexpr int least_moving_samples = 4;
// A blur is made of pictures that lie at most so many pixels apart, unless that needs more than the most.
constexpr double blur_step = 2;
constexpr double most_blur_steps = 16;

}  // namespace

int exact_frame_samples(const Script& script, std::int64_t frame, const ImageSettings& size, bool exact) {
  const double steps = std::min(std::ceil(blur_length(script, frame, size) / blur_step), most_blur_steps);
  return std::max({size.samples, exact ? 1 : least_moving_samples, static_cast<int>(steps)});
}

void render_exact_frame(const VideoPlan& video, std::int64_t frame, const ImageSettings& size, bool exact,
                        const ColorSink& sink, const Job& job) {
  const ZoomPath& path = video.path;
  const Script& script = path.script;
  const double offset = pose_at(script, frame).offset;
  const auto render = [&](const Pose& pose, const std::vector<Complex>& shifts, const ColorSink& take) {
    const RenderPlan plan =
        plan_view(path, pose.place, view_of(script, pose), size, video.survey.frame_limit(script, frame), job);
    const Lattice lattice =
        Lattice::picture(size.width, size.height, pose.rotation - path.scene.view.rotation, script.flip);
    render_lattice(plan, lattice, CellSampling::everywhere(shifts, !exact), video.shader, offset, nullptr, take, job);
  };
  const int samples = exact_frame_samples(script, frame, size, exact);
  const std::vector<Complex> pattern = exact ? sample_pattern(samples) : centred_pattern(samples);
  if (blur_length(script, frame, size) == 0) {
    render(pose_at(script, frame), pattern, sink);
    return;
  }

  const auto width = static_cast<std::size_t>(size.width);
  Buffer<RgbLanes> light(static_cast<std::size_t>(size.pixels()), RgbLanes{});
  const ColorSink add = [&](const Panel& panel, const TexelRows& colors) {
    for (std::size_t y = 0; y < panel.height; ++y) {
      RgbLanes* sums = &light[(panel.top + y) * width + panel.left];
      for (std::size_t x = 0; x < panel.width; ++x) sums[x] += colors[y][x].light();
    }
  };
  const Exposure exposure = exposure_of(script, frame);
  for (int i = 0; i < samples; ++i) {
    const double time = std::lerp(exposure.opens, exposure.closes, (i + 0.5) / samples);
    render(pose_at_time(script, time), {pattern[static_cast<std::size_t>(i)]}, add);
  }
  const std::vector<Panel> panels = panels_of(size.width, size.height, tile_side);
  parallel_each(panels.size(), [&](std::size_t index) {
    const Panel& panel = panels[index];
    Buffer<Texel> means(panel.cells());
    for (std::size_t y = 0; y < panel.height; ++y) {
      const RgbLanes* sums = &light[(panel.top + y) * width + panel.left];
      for (std::size_t x = 0; x < panel.width; ++x)
        means[y * panel.width + x] = Texel(sums[x] / static_cast<float>(samples));
    }
    sink(panel, {means.data(), panel.width});
  });
}

}  // namespace hadal::detail
