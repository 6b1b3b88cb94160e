#include "engine/video/exposure.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace hadal::detail {
namespace {

// A blur is made of pictures that lie at most so many pixels apart, unless that needs more than the most.
constexpr double blur_step = 2;
constexpr double most_blur_steps = 16;

Exposure exposure_about(const Script& script, double time, double seconds) {
  const double opens = std::max(time - seconds / 2, 0.0);
  const double closes = std::min(time + seconds / 2, script.stops.back().time);
  const Pose first = pose_at_time(script, opens);
  const Pose last = pose_at_time(script, closes);
  const double stretching = first.stretch == last.stretch ? 0 : Restretch(first.stretch, last.stretch).doublings();
  return {opens, closes, last.depth - first.depth, last.rotation - first.rotation, stretching};
}

// About how many pixels a corner of the picture moves during a frame's exposure.
double blur_length(const Script& script, std::int64_t frame, const ImageSettings& size) {
  if (script.shutter == 0) return 0;
  const Exposure exposure = exposure_of(script, frame);
  const Pose pose = pose_at(script, frame);
  double panned = 0;  // Shares of the way between two places, from the frame's time to one end of its exposure.
  for (const double time : {exposure.opens, exposure.closes}) {
    const Pose end = pose_at_time(script, time);
    if (end.way == pose.way) panned = std::max(panned, std::abs(end.off_centre - pose.off_centre));
  }
  const double radii = std::hypot((std::abs(exposure.doublings) + exposure.stretching) * std::numbers::ln2,
                                  exposure.degrees * std::numbers::pi / 180);
  return radii * std::hypot(size.width, size.height) / 2 +
         (panned > 0 ? 2 * panned * heights_apart(script, pose.way) * size.height : 0);
}

}  // namespace

Exposure exposure_of(const Script& script, std::int64_t frame) {
  const double time = static_cast<double>(frame) / script.fps;
  if (script.shutter == 0) return {time, time};
  const double seconds = script.shutter / 360 / script.fps;
  const Exposure whole = exposure_about(script, time, seconds);
  const double excess =
      std::max(std::abs(whole.doublings) / Exposure::most_doublings, std::abs(whole.degrees) / Exposure::most_degrees);
  if (excess <= 1) return whole;
  return {std::lerp(time, whole.opens, 1 / excess), std::lerp(time, whole.closes, 1 / excess), whole.doublings / excess,
          whole.degrees / excess, whole.stretching / excess};
}

int blur_instants(const Script& script, std::int64_t frame, const ImageSettings& size) {
  return static_cast<int>(std::min(std::ceil(blur_length(script, frame, size) / blur_step), most_blur_steps));
}

}  // namespace hadal::detail
