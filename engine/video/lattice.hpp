#pragma once

#include <algorithm>
#include <functional>
#include <vector>

#include "engine/field/field.hpp"
#include "engine/iteration/render_plan.hpp"
#include "engine/iteration/strips.hpp"

namespace hadal::detail {

// Cells in rows and columns about the middle of a viewport, in its pixels. Either a picture's, or a ring's whose rows
// are circles, the outermost first, and whose columns go once around, anticlockwise.
struct Lattice {
  int columns = 0;
  int rows = 0;
  Complex corner{};  // Of the first cell.
  Complex across{};  // A picture's steps from cell to cell.
  Complex down{};
  double octaves = 0;                   // How often a ring's radius halves; zero for a picture.
  std::vector<Complex> shifts{{0, 0}};  // Of each cell's points from its centre, in cells to the right and down.

  static Lattice ring(int columns, int rows, double radius, double octaves) {
    return {columns, rows, {radius, 0}, {}, {}, octaves};
  }
  static Lattice picture(int width, int height, double degrees, bool flip);
};

// A rectangle of a lattice whose points are iterated as one batch.
struct Panel {
  static constexpr std::size_t capacity = 4096;  // Points.

  std::size_t index = 0;
  std::size_t left = 0;
  std::size_t top = 0;
  std::size_t width = 0;
  std::size_t height = 0;

  [[nodiscard]] std::size_t cells() const { return width * height; }

  // Calls visit(x, y) in the order that every list of a panel's cells has.
  template <class Visit>
  void for_each_cell(Visit visit) const {
    visit_in_strips(left, top, left + width, top + height, visit);
  }
};

std::size_t count_panels(const Lattice& lattice);
Panel panel_of(const Lattice& lattice, std::size_t index);

// The field begins with the results of the panel's points, cell by cell. Their distances are in units of each point's
// own radius from the middle. It is called from several threads at once.
using PanelSink = std::function<void(const Panel&, const Field&)>;

// The lattice lies within the reach of the plan's viewport. Distances are always found.
Work iterate_lattice(const RenderPlan& plan, const Lattice& lattice, Sampling sampling, const PanelSink& sink,
                     const Job& job);

}  // namespace hadal::detail
