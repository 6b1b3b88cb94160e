#include "engine/video/lattice.hpp"

#include <cmath>
#include <numbers>

#include "engine/shading/vector_loops.hpp"

namespace hadal::detail {
namespace {

Complex direction(double turns) {
  return {std::cos(2 * std::numbers::pi * turns), std::sin(2 * std::numbers::pi * turns)};
}

HADAL_ALSO_AVX2 void divide_by_radii(std::span<const Complex> offsets, Complex middle, float* x, float* y) {
  for (std::size_t i = 0; i < offsets.size(); ++i) {
    const float scale = 1 / std::sqrt(static_cast<float>(norm(offsets[i] - middle)) + 1e-20F);
    x[i] *= scale;
    y[i] *= scale;
  }
}

}  // namespace

Lattice Lattice::picture(int width, int height, double degrees, bool flip) {
  const Complex across = direction(std::remainder(degrees / 360, 1));
  const Complex down = across * Complex{0, flip ? 1.0 : -1.0};
  return {width, height, (across * width + down * height) * -0.5, across, down};
}

std::vector<Panel> panels_of(int columns, int rows, std::size_t side) {
  const auto width = static_cast<std::size_t>(columns);
  const auto height = static_cast<std::size_t>(rows);
  std::vector<Panel> panels;
  for (std::size_t top = 0; top < height; top += side) {
    for (std::size_t left = 0; left < width; left += side) {
      panels.push_back({panels.size(), left, top, std::min(side, width - left), std::min(side, height - top)});
    }
  }
  return panels;
}

PanelOffsets::PanelOffsets(const Lattice& lattice, const Panel& panel, std::span<const Complex> shifts)
    : is_ring_(lattice.is_ring()), shifts_(shifts.size()) {
  for (std::size_t i = 0; i < std::max(panel.width, panel.height) + 3; ++i) {
    for (const Complex shift : shifts) {
      const double x = static_cast<double>(panel.left + i) + 0.5 + shift.re;
      const double y = static_cast<double>(panel.top + i) + 0.5 + shift.im;
      of_column_.push_back(is_ring_ ? direction(x / lattice.columns) : lattice.across * x);
      of_row_.push_back(is_ring_ ? lattice.corner * std::exp2(-y * lattice.octaves / lattice.rows)
                                 : lattice.corner + lattice.down * y);
    }
  }
}

const Field& iterate_from_middle(const Viewport& viewport, std::span<Complex> offsets, const BatchRunner& run) {
  const Complex middle = viewport.middle;
  for (Complex& offset : offsets) offset = offset + middle;
  Field& results = run(offsets);
  divide_by_radii(offsets, middle, results.distance_x.data(), results.distance_y.data());
  return results;
}

Work iterate_lattice(const RenderPlan& plan, const Lattice& lattice, Complex shift, Sampling sampling,
                     const PanelSink& sink, const Job& job) {
  const std::vector<Panel> panels = panels_of(lattice.columns, lattice.rows, tile_side);
  const auto iterate_panel = [&](std::size_t index, const BatchRunner& run) {
    const Panel& panel = panels[index];
    const PanelOffsets points(lattice, panel, {&shift, 1});
    std::vector<Complex> offsets;
    panel.for_each_cell(
        [&](std::size_t x, std::size_t y) { offsets.push_back(points.at(x - panel.left, y - panel.top, 0)); });
    sink(panel, iterate_from_middle(plan.viewport, offsets, run));
  };
  sampling.distance = true;
  return iterate_batches(plan, sampling, panels.size(), iterate_panel, job);
}

}  // namespace hadal::detail
