#include "engine/video/exact_frame.hpp"

#include <algorithm>

#include "engine/still/antialias.hpp"
#include "engine/video/exposure.hpp"
#include "engine/video/light_sum.hpp"

namespace hadal::detail {
namespace {

// A reprojected pixel averages several points, so the frames between need a few too, or the grain would jump.
constexpr int least_moving_samples = 4;

}  // namespace

int exact_frame_samples(const Script& script, std::int64_t frame, const ImageSettings& size, bool exact) {
  return std::max({size.samples, exact ? 1 : least_moving_samples, blur_instants(script, frame, size)});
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
  if (blur_instants(script, frame, size) == 0) {
    render(pose_at(script, frame), pattern, sink);
    return;
  }

  LightSum light(size);
  const Exposure exposure = exposure_of(script, frame);
  for (int i = 0; i < samples; ++i) {
    render(pose_at_time(script, exposure.instant(i, samples)), {pattern[static_cast<std::size_t>(i)]}, light.add(1));
  }
  light.write_mean(sink);
}

}  // namespace hadal::detail
