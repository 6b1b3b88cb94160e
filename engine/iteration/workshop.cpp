#include "engine/iteration/workshop.hpp"

#include <limits>
#include <utility>

namespace hadal {
namespace {

void match_columns(const Kernels& kernels, Batch& from, Batch& to) {
  if (to.empty()) {
    to.allocate();
    to.wide = from.wide;
    to.derivative = from.derivative;
    to.monitored = from.monitored;
  } else if (from.wide != to.wide) {
    kernels.set_wide(from.wide ? to : from, true);
  }
}

}  // namespace

void Workshop::move_marked(Batch& from, Batch& to, std::size_t marked) const {
  if (marked == 0) return;
  if (marked == from.size) return move_all(from, to);
  match_columns(kernels, from, to);
  kernels.move_marked(from, to);
}

void Workshop::move_all(Batch& from, Batch& to) const {
  if (from.empty()) return;
  if (to.empty()) return std::swap(from, to);
  match_columns(kernels, from, to);
  kernels.move_all(from, to);
}

void Workshop::retire(Batch& whole_values, bool known_escaped) {
  if (whole_values.empty()) return;
  kernels.set_wide(whole_values, false);
  work.undecided += static_cast<double>(kernels.write_results(whole_values, course, results, known_escaped));
  whole_values.size = 0;
}

void Workshop::retire_interior(Batch& batch) {
  for (std::size_t i = 0; i < batch.size; ++i) {
    const auto id = static_cast<std::int64_t>(batch[Column::id][i]);
    results.smooth[id] = std::numeric_limits<double>::infinity();
    if (batch.derivative) results.distance_x[id] = results.distance_y[id] = 0;
  }
  work.interior += static_cast<double>(batch.size);
  batch.size = 0;
}

}  // namespace hadal
