#include "engine/iteration/workshop.hpp"

#include <limits>
#include <utility>

namespace hadal::detail {
namespace {

void match_columns(Workshop& shop, Batch& from, Batch& to) {
  if (to.empty()) {
    shop.allocate(to);
    to.wide = from.wide;
    to.derivative = from.derivative;
    to.monitored = from.monitored;
  } else if (from.wide != to.wide) {
    shop.kernels.set_wide(from.wide ? to : from, true);
  }
}

}  // namespace

void Workshop::move_marked(Batch& from, Batch& to, std::size_t marked) {
  if (marked == 0) return;
  if (marked == from.size) return move_all(from, to);
  match_columns(*this, from, to);
  kernels.move_marked(from, to);
}

void Workshop::move_all(Batch& from, Batch& to) {
  if (from.empty()) return;
  if (to.empty()) {
    std::swap(from, to);
    return release(from);
  }
  match_columns(*this, from, to);
  kernels.move_all(from, to);
  release(from);
}

void Workshop::allocate(Batch& batch) {
  if (batch.allocated()) return;
  if (spares.empty()) return batch.allocate();
  batch = std::move(spares.back());
  spares.pop_back();
}

void Workshop::release(Batch& batch) {
  if (batch.allocated()) spares.push_back(std::exchange(batch, {}));
}

void Workshop::check_in(Batch& running, std::int64_t index) {
  job.throw_if_stopped();
  const double done = work.iterations + work.skipped;
  progress.advance(done - std::exchange(work_reported, done), running[Column::count][0] + static_cast<double>(index));
}

void Workshop::retire(Batch& whole_values, Escaped escaped) {
  if (whole_values.empty()) return;
  progress.retire(whole_values.size);
  kernels.set_wide(whole_values, false);
  work.undecided += static_cast<double>(kernels.write_results(whole_values, course, results, escaped));
  whole_values.size = 0;
  release(whole_values);
}

void Workshop::retire_interior(Batch& batch) {
  for (std::size_t i = 0; i < batch.size; ++i) {
    const auto id = static_cast<std::int64_t>(batch[Column::id][i]);
    results.smooth[id] = std::numeric_limits<double>::infinity();
    if (batch.derivative) results.distance_x[id] = results.distance_y[id] = 0;
    if (results.wants_escapes()) results.write_no_escape(static_cast<std::size_t>(id));
  }
  progress.retire(batch.size);
  work.interior += static_cast<double>(batch.size);
  batch.size = 0;
}

}  // namespace hadal::detail
