#include "engine/video/lattice.hpp"

#include <array>
#include <cmath>
#include <numbers>

#include "engine/iteration/tiles.hpp"

namespace hadal::detail {
namespace {

static_assert(Panel::capacity == tile_side * tile_side);

Complex direction(double turns) {
  return {std::cos(2 * std::numbers::pi * turns), std::sin(2 * std::numbers::pi * turns)};
}

std::size_t panel_side(const Lattice& lattice) {
  return static_cast<std::size_t>(std::sqrt(Panel::capacity / lattice.shifts.size()));
}

std::size_t panels_along(const Lattice& lattice, int cells) {
  return (static_cast<std::size_t>(cells) - 1) / panel_side(lattice) + 1;
}

// Calls visit(offset) for each point of the panel.
template <class Visit>
void for_each_point(const Lattice& lattice, const Panel& panel, Visit visit) {
  const bool is_ring = lattice.octaves > 0;
  std::vector<Complex> of_column;
  std::vector<Complex> of_row;
  for (std::size_t i = 0; i < std::max(panel.width, panel.height); ++i) {
    for (const Complex shift : lattice.shifts) {
      const double x = static_cast<double>(panel.left + i) + 0.5 + shift.re;
      const double y = static_cast<double>(panel.top + i) + 0.5 + shift.im;
      of_column.push_back(is_ring ? direction(x / lattice.columns) : lattice.across * x);
      of_row.push_back(is_ring ? lattice.corner * std::exp2(-y * lattice.octaves / lattice.rows)
                               : lattice.corner + lattice.down * y);
    }
  }
  const std::size_t shifts = lattice.shifts.size();
  panel.for_each_cell([&](std::size_t x, std::size_t y) {
    const Complex* column = &of_column[(x - panel.left) * shifts];
    const Complex* row = &of_row[(y - panel.top) * shifts];
    for (std::size_t i = 0; i < shifts; ++i) visit(is_ring ? column[i] * row[i] : column[i] + row[i]);
  });
}

}  // namespace

Lattice Lattice::picture(int width, int height, double degrees, bool flip) {
  const Complex across = direction(std::remainder(degrees / 360, 1));
  const Complex down = across * Complex{0, flip ? 1.0 : -1.0};
  return {width, height, (across * width + down * height) * -0.5, across, down};
}

std::size_t count_panels(const Lattice& lattice) {
  return panels_along(lattice, lattice.columns) * panels_along(lattice, lattice.rows);
}

Panel panel_of(const Lattice& lattice, std::size_t index) {
  const std::size_t side = panel_side(lattice);
  const std::size_t left = index % panels_along(lattice, lattice.columns) * side;
  const std::size_t top = index / panels_along(lattice, lattice.columns) * side;
  return {index, left, top, std::min(side, static_cast<std::size_t>(lattice.columns) - left),
          std::min(side, static_cast<std::size_t>(lattice.rows) - top)};
}

Work iterate_lattice(const RenderPlan& plan, const Lattice& lattice, Sampling sampling, const PanelSink& sink,
                     const Job& job) {
  const Complex middle = plan.viewport.middle;
  const auto place = [&](std::size_t index, std::vector<Complex>& offsets) {
    const Panel panel = panel_of(lattice, index);
    offsets.resize(panel.cells() * lattice.shifts.size());
    for_each_point(lattice, panel,
                   [next = offsets.data(), middle](Complex offset) mutable { *next++ = offset + middle; });
  };
  const auto take = [&](std::size_t index, std::span<const Complex> offsets, Field& results) {
    for (std::size_t i = 0; i < offsets.size(); ++i) {
      const float scale = 1 / std::sqrt(static_cast<float>(norm(offsets[i] - middle)) + 1e-20F);
      results.distance_x[i] *= scale;
      results.distance_y[i] *= scale;
    }
    sink(panel_of(lattice, index), results);
  };
  sampling.distance = true;
  return iterate_batches(plan, sampling, {count_panels(lattice), place, take}, job);
}

}  // namespace hadal::detail
