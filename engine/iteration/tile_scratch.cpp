#include "engine/iteration/tile_scratch.hpp"

#include <algorithm>
#include <cassert>
#include <cmath>
#include <utility>

namespace hadal::detail {
namespace {

void match_columns(TileScratch& scratch, Batch& from, Batch& to) {
  if (to.empty()) {
    scratch.allocate(to);
    to.floatexp = from.floatexp;
    to.derivative = from.derivative;
    to.second_tangent = from.second_tangent;
    to.monitored = from.monitored;
    to.double_double = from.double_double;
  } else if (from.floatexp != to.floatexp) {
    scratch.kernels.set_floatexp(from.floatexp ? to : from, true);
  }
}

}  // namespace

void TileScratch::move_marked(Batch& from, Batch& to, std::size_t marked) {
  if (marked == 0) return;
  if (marked == from.size) return move_all(from, to);
  match_columns(*this, from, to);
  kernels.move_marked(from, to);
}

void TileScratch::move_all(Batch& from, Batch& to) {
  if (from.empty()) return;
  if (to.empty()) {
    std::swap(from, to);
  } else {
    match_columns(*this, from, to);
    kernels.move_all(from, to);
    to.greatest_count = std::max(to.greatest_count, from.greatest_count);
    to.extent = {std::min(to.extent.smallest, from.extent.smallest), std::max(to.extent.largest, from.extent.largest)};
  }
  release(from);
}

void TileScratch::allocate(Batch& batch) {
  if (batch.allocated()) return;
  if (spares.empty()) return batch.allocate();
  batch = std::move(spares.back());
  spares.pop_back();
}

void TileScratch::release(Batch& batch) {
  assert(batch.empty());
  if (batch.allocated()) spares.push_back(std::exchange(batch, {}));
}

void TileScratch::poll(Batch& running, std::int64_t index) {
  job.throw_if_stopped();
  // Reading the clock costs as much as some hundred iterations, and so does the least work between two calls.
  constexpr double iterations_per_call = 256;
  constexpr double iterations_per_report = 1 << 15;
  next_report -= iterations_per_call;
  if (work.iterations < next_report) return;
  next_report = work.iterations + iterations_per_report;
  const double done = work.iterations + work.skipped;
  progress.advance(done - std::exchange(work_reported, done), running[Column::count][0] + static_cast<double>(index));
}

void TileScratch::retire(Batch& whole_values, Escaped escaped) {
  if (whole_values.empty()) return;
  kernels.set_floatexp(whole_values, false);
  work.undecided +=
      static_cast<double>(kernels.write_results(whole_values, plan.iteration, plan.viewport, limit, escaped, field));
  progress.retire(std::exchange(whole_values.size, 0));
  release(whole_values);
}

void TileScratch::retire_interior(Batch& batch) {
  if (batch.empty()) return;
  for (std::size_t i = 0; i < batch.size; ++i) {
    const std::size_t id = batch.id(i);
    field.smooth[id] = HUGE_VAL;
    if (batch.derivative) field.distance_x[id] = field.distance_y[id] = 0;
    if (field.holds_escapes()) field.set_no_escape(id);
  }
  work.interior += static_cast<double>(batch.size);
  progress.retire(std::exchange(batch.size, 0));
  release(batch);
}

}  // namespace hadal::detail
