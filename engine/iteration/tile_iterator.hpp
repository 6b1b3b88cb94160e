#pragma once

#include <cassert>
#include <optional>

#include "engine/iteration/perturbation.hpp"

namespace hadal::detail {

// Iterates any points of a view, a tile at a time, in the plan's arithmetic. Each thread needs one of its own.
// A result depends on which points are run together, within the tolerance; neighbours run fastest.
class TileIterator {
 public:
  // Computes only the channels that the field has allocated. `gain` gets each share of a tile that is done.
  TileIterator(const RenderPlan& plan, Field& field, const Job& job, std::function<void(double)> gain);
  TileIterator(const TileIterator&) = delete;
  TileIterator& operator=(const TileIterator&) = delete;

  // Adds the points for which visit(add) calls add(offset, id). The id is the point's place in the field.
  template <class Visit>
  void add_all(Visit visit) {
    double* const re = points_[Column::offset_re];
    double* const im = points_[Column::offset_im];
    double* const ids = points_[Column::id];
    std::size_t size = points_.size;
    visit([&](Complex offset, std::size_t id) {
      assert(size < Batch::capacity && id < scratch_.field.smooth.size());
      re[size] = offset.re;
      im[size] = offset.im;
      ids[size++] = static_cast<double>(static_cast<std::int64_t>(id));
    });
    points_.size = size;
  }

  // Writes the result of every point that was added.
  Work run();

 private:
  void stretch_offsets();
  void start_points();
  void retire_known_interior();
  void iterate_by_perturbation();

  TileScratch scratch_;
  std::optional<PerturbationIterator> perturbation_;
  Batch points_;
  Batch redo_;
};

}  // namespace hadal::detail
