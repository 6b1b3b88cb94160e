#pragma once

#include <optional>

#include "engine/iteration/walker.hpp"

namespace hadal::detail {

// Iterates any points of a view on the float, double or perturbation rung. Each thread needs one of its own.
// A result depends on which points are run together, within the tolerance; neighbours run fastest.
class Iterator {
 public:
  // Distances are found if the results have room for them.
  Iterator(const Course& course, const Results& results, const Job& job, BatchProgress& progress);
  Iterator(const Iterator&) = delete;
  Iterator& operator=(const Iterator&) = delete;

  // Takes up to Batch::capacity points between runs.
  void add(Complex offset, std::size_t id) {
    points_[Column::offset_re][points_.size] = offset.re;
    points_[Column::offset_im][points_.size] = offset.im;
    points_[Column::id][points_.size++] = static_cast<double>(static_cast<std::int64_t>(id));
  }

  // Writes the result of every point that was added.
  Work run();

 private:
  void retire_main_components(const LoopMap& map);

  Workshop shop_;
  Looper looper_;
  std::optional<Walker> walker_;
  Batch points_;
  Batch aside_;
};

}  // namespace hadal::detail
