#pragma once

#include <algorithm>
#include <functional>
#include <span>
#include <vector>

#include "engine/field/field.hpp"

#include "engine/iteration/strips.hpp"
#include "engine/iteration/tiles.hpp"

namespace hadal::detail {

// Cells in rows and columns about the middle of a viewport, in its pixels. Either a picture's, or a ring's whose rows
// are circles, the outermost first, and whose columns go once around, anticlockwise.
struct Lattice {
  int columns = 0;
  int rows = 0;
  Complex corner{};  // Of the first cell.
  Complex across{};  // A picture's steps from cell to cell.
  Complex down{};
  double octaves = 0;  // How often a ring's radius halves; zero for a picture.

  static Lattice ring(int columns, int rows, double radius, double octaves) {
    return {columns, rows, {radius, 0}, {}, {}, octaves};
  }
  static Lattice picture(int width, int height, double degrees, bool flip);

  [[nodiscard]] bool is_ring() const { return octaves > 0; }
};

// A rectangle of a lattice's cells, which one thread works on.
struct Panel {
  std::size_t index = 0;
  std::size_t left = 0;
  std::size_t top = 0;
  std::size_t width = 0;
  std::size_t height = 0;

  [[nodiscard]] std::size_t cells() const { return width * height; }

  // Calls visit(x, y) in strips, which is the order that iterates fastest.
  template <class Visit>
  void for_each_cell(Visit visit) const {
    visit_in_strips(left, top, left + width, top + height, visit);
  }
};

// Squares of this side, by rows. Those at the right and at the bottom may be smaller.
std::vector<Panel> panels_of(int columns, int rows, std::size_t side);

// Where the points of a panel lie, and those of three more columns and rows.
// The shifts are those of each cell's points from its centre, in cells to the right and down.
class PanelOffsets {
 public:
  PanelOffsets(const Lattice& lattice, const Panel& panel, std::span<const Complex> shifts);

  // From the middle of the viewport. `x` and `y` count cells from the panel's corner.
  [[nodiscard]] Complex at(std::size_t x, std::size_t y, std::size_t shift) const {
    const Complex column = of_column_[x * shifts_ + shift];
    const Complex row = of_row_[y * shifts_ + shift];
    return is_ring_ ? column * row : column + row;
  }

  // Writes the points of the 2x2 cells from there on, cell by cell, but for the very first. Gives their end.
  Complex* write_block(std::size_t x, std::size_t y, Complex* out) const {
    const auto write = [&](auto combine) {
      const std::size_t shifts = shifts_;
      const Complex* const columns = &of_column_[x * shifts];
      const Complex* const rows = &of_row_[y * shifts];
      for (std::size_t i = 1; i < shifts; ++i) *out++ = combine(columns[i], rows[i]);
      for (std::size_t i = 0; i < shifts; ++i) {
        out[i] = combine(columns[shifts + i], rows[i]);
        out[shifts + i] = combine(columns[i], rows[shifts + i]);
        out[2 * shifts + i] = combine(columns[shifts + i], rows[shifts + i]);
      }
      return out + 3 * shifts;
    };
    return is_ring_ ? write(std::multiplies{}) : write(std::plus{});
  }

 private:
  bool is_ring_;
  std::size_t shifts_;
  std::vector<Complex> of_column_;
  std::vector<Complex> of_row_;
};

// Iterates points that are given from the middle of the viewport, and moves them to where the viewport counts from.
// The distances that it gives are in units of each point's own radius from the middle.
const Field& iterate_from_middle(const Viewport& viewport, std::span<Complex> offsets, const BatchRunner& run);

// The field begins with the results of the panel's cells, in the order of for_each_cell, as iterate_from_middle gives
// them. It is called from several threads at once.
using PanelSink = std::function<void(const Panel&, const Field&)>;

// One point in each cell, at this shift. The lattice lies within the reach of the plan's viewport. Distances are always
// found.
Work iterate_lattice(const RenderPlan& plan, const Lattice& lattice, Complex shift, Sampling sampling,
                     const PanelSink& sink, const Job& job);

}  // namespace hadal::detail
