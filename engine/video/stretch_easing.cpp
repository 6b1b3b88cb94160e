#include "engine/video/stretch_easing.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <sstream>

#include "engine/formula/tapered_orbit.hpp"
#include "engine/storage/records.hpp"
#include "engine/viewport/viewport.hpp"

namespace hadal::detail {
namespace {

// The greatest stretch has 40 doublings, so that several steps are always under way at once.
constexpr int easing_steps = 64;
constexpr double step_doublings = 4;  // Of the zoom, over which one is spread. It was chosen by eye.
// A scene that is hardly deeper than the whole set has no room to ease in.
constexpr double least_easing_doublings = 1;
// A picture is squeezed beside a curve on which the Jacobian is singular. Its shapes there are parabolas, which keep
// their look if the zoom doubles three times while the stretch doubles once.
constexpr double zoom_per_stretch = 3;
// The orbit of a centre inside the set never tells of the last depths. This many iterations take a second or two.
constexpr std::int64_t most_easing_iterations = 1 << 22;

// The stretch that makes a similarity of the Jacobian.
CameraStretch stretch_undoing(const LinearMap& jacobian, double rotation) {
  const Complex axis = (jacobian.q * conj(jacobian.p)).mantissa();
  return {std::exp2((log2_abs(jacobian.greatest_gain()) - log2_abs(jacobian.least_gain())) / 2),
          std::atan2(axis.im, axis.re) * 90 / std::numbers::pi + 90 - rotation};
}

// How many of the steps toward the full stretch also lead toward the wanted one.
std::size_t steps_toward(const CameraStretch& wanted, const CameraStretch& full) {
  const double whole = std::abs(std::log2(full.factor));
  const double shared = (whole + std::log2(wanted.factor) - Restretch(wanted, full).doublings()) / 2;
  return static_cast<std::size_t>(std::lround(std::clamp(shared / whole, 0.0, 1.0) * easing_steps));
}

// For the first steps, the depth from which the centre's orbit wants them for good. A view follows the orbit linearly
// until its image is as large as z, and the Jacobian at that point says how it is squeezed.
std::vector<double> depths_of_squeeze(const StretchEasing& easing, const Scene& scene, const Job& job) {
  const Viewport viewport = choose_viewport(scene, Arithmetic::perturbation);
  const std::int64_t limit = std::min(scene.iteration.limit.value_or(most_easing_iterations), most_easing_iterations);
  std::vector<double> depths;
  double reached = easing.first_depth;
  TaperedOrbit orbit(scene.iteration.formula, viewport.centre, viewport.bits, job);
  orbit.run([&] {
    const LinearMap& jacobian = orbit.jacobian();
    // Half the height of a view is 2 / zoom.
    const double depth = 1 + log2_abs(determinant(jacobian)) / 2 - log2_abs(orbit.z());
    if (depth > reached) {
      depths.resize(steps_toward(stretch_undoing(jacobian, scene.view.rotation), easing.full), reached);
      reached = depth;
    }
    return reached >= easing.last_depth || orbit.is_far() || orbit.index() >= limit;
  });
  return depths;
}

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

StretchEasing make_easing(const CameraStretch& full, double first_depth, double last_depth) {
  StretchEasing easing{full, first_depth, last_depth};
  if (full.factor == 1 || last_depth - first_depth < least_easing_doublings) return easing;
  const double doublings = std::min(zoom_per_stretch * std::abs(std::log2(full.factor)), last_depth - first_depth);
  for (int step = 0; step < easing_steps; ++step) {
    easing.steps.push_back(last_depth - doublings * (1 - (step + 0.5) / easing_steps));
  }
  return easing;
}

// Only a formula with reflections squeezes, and none does so in a Julia set.
void follow_squeeze(StretchEasing& easing, const Scene& scene, const Job& job) {
  const Formula& formula = scene.iteration.formula;
  if (easing.steps.empty() || !formula.reflects() || formula.is_julia()) return;
  std::istringstream stream(job.ranks.broadcast([&] {
    std::string bytes;
    RecordWriter writer(bytes);
    writer.values(depths_of_squeeze(easing, scene, job));
    writer.finish();
    return bytes;
  }));
  RecordReader reader(stream);
  const auto depths = reader.values<std::vector<double>>();
  if (!reader.is_whole()) throw JobError("the depths of the stretch arrived damaged");
  const double least_gap = zoom_per_stretch * std::abs(std::log2(easing.full.factor)) / easing_steps;
  double depth = easing.first_depth;
  for (std::size_t i = 0; i < depths.size(); ++i) {
    depth = std::max(depth + least_gap, depths[i]);
    easing.steps.at(i) = std::min(easing.steps.at(i), depth);
  }
}

}  // namespace hadal::detail
