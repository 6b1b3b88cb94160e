#include "engine/video/lattice_shader.hpp"

#include <algorithm>
#include <array>
#include <climits>
#include <cmath>
#include <unordered_map>

#include "engine/kernels/batch.hpp"

namespace hadal::detail {
namespace {

// Where points are scarce, as at the rim of the last minibrot, a step multiplies the count by at most this.
constexpr double longest_step = 1.5;
constexpr double shortest_step = 0.5;  // Counts.
constexpr double greatest_count = 2e15;
// In the root of the light. At half of this, frames have the same PSNR to 0.01 dB.
constexpr float gradual_change = 0.2F;
// Light and ink jump at the creases of a formula with folds, however far from the set. This share of their range was
// chosen by eye.
constexpr int greatest_unseen_crease = INT16_MAX / 50;

float usual_radius(const ImageSettings& image) { return static_cast<float>(std::hypot(image.width, image.height) / 3); }

Shader video_shader(const Scene& scene, const ColorFit& fit) {
  if (fit.empty() || scene.color.source == ColorSource::distance) return {scene.color, fit, 1.0 * scene.image.height};
  return {scene.color, {}, 1.0 * scene.image.height, DiveCurve(fit)};
}

}  // namespace

// A step ends when any one place has had an octave's worth of points in it, so the densest sets the pace.
ColorFit dive_knots(SortedRuns& counts, int per_octave) {
  std::vector<double> knots{0};
  std::optional<SortedRuns::Entry> count = counts.take();
  while (knots.back() < greatest_count) {
    const double knot = knots.back();
    double next = knot * longest_step + 8;
    std::unordered_map<std::size_t, int> points_of_place;
    for (; count && count->value <= next; count = counts.take()) {
      if (count->value > knot && ++points_of_place[count->label] == per_octave) next = count->value;
    }
    knots.push_back(std::max(next, knot + shortest_step));
  }
  return knots;
}

std::vector<double> values_to_fit(const Scene& scene, const ProbeResult& probed) {
  if (!needs_fit(scene.color)) return {};
  if (scene.color.source == ColorSource::distance) {
    std::vector<float> distance = probed.distance;
    for (float& share : distance) share *= usual_radius(scene.image);
    const std::vector<float> zeros(distance.size());
    return source_values(scene.color, {probed.smooth, {}, distance, zeros}, scene.image.height);
  }
  std::vector<double> counts = probed.smooth;
  std::erase_if(counts, [](double count) { return !std::isfinite(count); });
  std::ranges::sort(counts);
  return counts;
}

ColorFit fit_dive(const ColorSettings& color, SortedRuns& values) {
  if (!needs_fit(color)) return {};
  if (color.source != ColorSource::distance) return dive_knots(values, probes_per_octave);
  std::size_t taken = 0;
  const auto value_at = [&](std::size_t index) {
    SortedRuns::Entry entry;
    for (; taken <= index; ++taken) entry = values.take().value_or(entry);
    return entry.value;
  };
  return fit_sorted(values.size(), value_at);
}

LatticeShader::LatticeShader(const Scene& scene, const ColorFit& fit)
    : usual_radius_(usual_radius(scene.image)),
      bands_(needs_whole_counts(scene.color)),
      cyclic_(scene.color.wrap == ColorWrap::cyclic),
      shader_(video_shader(scene, fit)),
      gradual_turns_(bands_ ? 0 : gradual_change / shader_.palette().steepness()),
      gradual_relief_(scene.iteration.formula.folds() ? greatest_unseen_crease : INT_MAX) {}

void LatticeShader::locate(const Field& results, std::span<PalettePoint> points) const {
  const std::size_t size = points.size();
  std::array<float, Batch::capacity> x;
  std::array<float, Batch::capacity> y;
  for (std::size_t i = 0; i < size; ++i) {
    x[i] = results.distance_x[i] * usual_radius_;
    y[i] = results.distance_y[i] * usual_radius_;
  }
  const ColorSamples samples{{results.smooth.data(), size},
                             {results.whole.data(), bands_ ? size : 0},
                             {x.data(), size},
                             {y.data(), size},
                             false,
                             results.log_degree};
  shader_.locate(samples, points);
}

}  // namespace hadal::detail
