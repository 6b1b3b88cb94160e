#include "engine/video/stretch_easing.hpp"

#include <algorithm>
#include <cmath>

namespace hadal::detail {
namespace {

// The greatest stretch has 40 doublings, so that several steps are always under way at once.
constexpr int easing_steps = 64;
constexpr double step_doublings = 4;  // Of the zoom, over which one is spread. It was chosen by eye.
// A scene that is hardly deeper than the whole set has no room to ease in.
constexpr double least_easing_doublings = 1;

}  // namespace

CameraStretch StretchEasing::at(double depth) const {
  if (steps.empty() || depth >= last_depth) return full;
  if (depth <= first_depth) return {};
  const double width = std::min(step_doublings, last_depth - first_depth);
  double taken = 0;
  for (const double step : steps) {
    const double begins = std::max(std::min(step - width / 2, last_depth - width), first_depth);
    const double share = std::clamp((depth - begins) / width, 0.0, 1.0);
    taken += share * share * (3 - 2 * share);
  }
  return stretch_between({}, full, taken / static_cast<double>(steps.size()));
}

// A squeeze grows at most as fast as the zoom, when one axis of the picture stands still in the plane.
StretchEasing make_easing(const CameraStretch& full, double first_depth, double last_depth) {
  StretchEasing easing{full, first_depth, last_depth};
  if (full.factor == 1 || last_depth - first_depth < least_easing_doublings) return easing;
  const double doublings = std::min(std::abs(std::log2(full.factor)), last_depth - first_depth);
  for (int step = 0; step < easing_steps; ++step) {
    easing.steps.push_back(last_depth - doublings * (1 - (step + 0.5) / easing_steps));
  }
  return easing;
}

void follow_squeeze(StretchEasing&, const Scene&, const Job&) {}

}  // namespace hadal::detail
