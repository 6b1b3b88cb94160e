#include "engine/video/painter.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

#include "engine/job/parallel.hpp"

namespace hadal::detail {
namespace {

float usual_radius(const ImageSettings& image) { return static_cast<float>(std::hypot(image.width, image.height) / 3); }

}  // namespace

std::vector<double> values_to_fit(const Scene& scene, const Sounding& sounding) {
  if (!needs_fit(scene.color)) return {};
  if (scene.color.source == ColorSource::distance) {
    std::vector<float> distance = sounding.distance;
    for (float& share : distance) share *= usual_radius(scene.image);
    const std::vector<float> zeros(distance.size());
    return source_values(scene.color, {sounding.smooth, {}, distance, zeros}, scene.image.height);
  }
  std::vector<double> counts = sounding.smooth;
  std::erase_if(counts, [](double count) { return !std::isfinite(count); });
  std::ranges::sort(counts);
  return counts;
}

DiveFit fit_dive(const ColorSettings& color, SortedRuns& values) {
  if (!needs_fit(color)) return {};
  if (color.source != ColorSource::distance) return {dive_knots(values, soundings_per_octave), {}};
  std::size_t taken = 0;
  const auto value_at = [&](std::size_t index) {
    SortedRuns::Entry entry;
    for (; taken <= index; ++taken) entry = values.take().value_or(entry);
    return entry.value;
  };
  return {{}, fit_sorted(values.size(), value_at)};
}

DivePainter::DivePainter(const Stage& stage, const DiveFit& fit)
    : usual_radius_(usual_radius(stage.scene.image)),
      bands_(needs_whole_counts(stage.scene.color)),
      curve_(fit.knots.empty() ? std::nullopt : std::optional(DiveCurve(fit.knots))),
      shader_(stage.scene.color, fit.distances, stage.scene.image.height) {}

void DivePainter::look(const Field& results, std::span<Look> looks) const {
  const std::size_t size = looks.size();
  std::array<float, Panel::capacity> x;
  std::array<float, Panel::capacity> y;
  for (std::size_t i = 0; i < size; ++i) {
    x[i] = results.distance_x[i] * usual_radius_;
    y[i] = results.distance_y[i] * usual_radius_;
  }
  const ColorSamples samples{
      {results.smooth.data(), size}, {results.whole.data(), bands_ ? size : 0}, {x.data(), size}, {y.data(), size}};
  if (!curve_) return shader_.look(samples, looks);
  std::array<double, Panel::capacity> turns;
  std::array<float, Panel::capacity> turns_per_count;
  curve_->place(bands_ ? samples.whole : samples.smooth, turns, turns_per_count);
  shader_.look(
      PlacedSamples{{turns.data(), size}, {turns_per_count.data(), size}, samples.distance_x, samples.distance_y},
      looks);
}

void DivePainter::shade(const Field& results, std::span<Rgb> colors) const {
  std::vector<Look> looks(colors.size());
  look(results, looks);
  shader_.paint(looks, 0, colors);
}

void DivePainter::paint_panel(const Panel& panel, std::span<const Look> looks, double offset, const Sink& sink) const {
  std::array<Rgb, Panel::capacity> colors;
  shader_.paint(looks, offset, {colors.data(), looks.size()});
  const std::size_t samples = looks.size() / panel.cells();
  for (std::size_t cell = 0; samples > 1 && cell < panel.cells(); ++cell) {
    const Rgb* first = &colors[cell * samples];
    colors[cell] = std::accumulate(first, first + samples, Rgb{}) * (1 / static_cast<float>(samples));
  }
  sink(panel, {colors.data(), panel.cells()});
}

void DivePainter::paint(const RenderPlan& plan, const Lattice& lattice, double offset, Buffer<Look>* kept,
                        const Sink& sink, const Job& job) const {
  if (kept != nullptr) kept->resize(count_panels(lattice) * Panel::capacity);
  const auto take = [&](const Panel& panel, const Field& results) {
    std::array<Look, Panel::capacity> own;
    const std::span looks(kept != nullptr ? &(*kept)[panel.index * Panel::capacity] : own.data(),
                          panel.cells() * lattice.shifts.size());
    look(results, looks);
    paint_panel(panel, looks, offset, sink);
  };
  iterate_lattice(plan, lattice, {.whole = bands_}, take, job);
}

void DivePainter::repaint(const Lattice& lattice, std::span<const Look> kept, double offset, const Sink& sink,
                          const Job& job) const {
  parallel_each(count_panels(lattice), [&](std::size_t index) {
    job.throw_if_stopped();
    const Panel panel = panel_of(lattice, index);
    paint_panel(panel, kept.subspan(index * Panel::capacity, panel.cells() * lattice.shifts.size()), offset, sink);
  });
}

}  // namespace hadal::detail
