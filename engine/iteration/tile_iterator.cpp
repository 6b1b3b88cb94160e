#include "engine/iteration/tile_iterator.hpp"

#include <utility>

#include "engine/iteration/direct.hpp"
#include "engine/iteration/interior_points.hpp"
#include "engine/iteration/single_points.hpp"

namespace hadal::detail {

TileIterator::TileIterator(const RenderPlan& plan, Field& field, const Job& job, std::function<void(double)> gain)
    : scratch_{plan, job, field, {static_cast<double>(plan.limit), std::move(gain)}} {
  if (plan.viewport.arithmetic == Arithmetic::perturbation) perturbation_.emplace(scratch_);
  scratch_.allocate(points_);
}

Work TileIterator::run() {
  scratch_.progress.start(points_.size);
  points_.derivative = !scratch_.field.distance_x.empty();
  points_.second_tangent = scratch_.kernels.second_tangent;
  stretch_offsets();
  start_points();
  const bool in_mpfr = scratch_.plan.viewport.arithmetic == Arithmetic::mpfr;
  if (!in_mpfr) retire_known_interior();
  if (in_mpfr) {
    iterate_in_mpfr(scratch_, points_);
  } else if (perturbation_) {
    iterate_by_perturbation();
  } else {
    if (scratch_.plan.iteration.formula.is_julia()) {
      scratch_.kernels.set_floatexp(points_, false);
      scratch_.kernels.rebase(points_, {0, to_floatexp(scratch_.plan.viewport.centre)});
    }
    iterate_directly(scratch_, points_, scratch_.plan.direct, redo_);
    scratch_.retire(points_, Escaped::by_value);
  }
  assert(points_.empty() && redo_.empty());
  scratch_.allocate(points_);
  scratch_.progress.finish();
  scratch_.work_reported = scratch_.next_report = 0;
  return std::exchange(scratch_.work, {});
}

// From here on the pixels are square in the plane, and only a distance has to be turned back.
void TileIterator::stretch_offsets() {
  const Stretch& stretch = scratch_.plan.viewport.stretch;
  for (std::size_t i = 0; stretch.factor != 1 && i < points_.size; ++i) {
    const Complex offset = stretch(points_.offset(i));
    points_[Column::offset_re][i] = offset.re;
    points_[Column::offset_im][i] = offset.im;
  }
}

// In a Julia set, a point starts with a delta from the centre.
void TileIterator::start_points() {
  const Kernels& kernels = scratch_.kernels;
  if (!scratch_.plan.iteration.formula.is_julia()) return kernels.start(points_);
  const ComplexExp& pixel = scratch_.plan.viewport.pixel;
  kernels.start_at_offsets(points_);
  kernels.set_floatexp(points_, pixel.exponent() < error_budget::least_plain_exponent);
  kernels.scale(points_, pixel);
}

void TileIterator::retire_known_interior() {
  const RenderPlan& plan = scratch_.plan;
  if (!plan.iteration.formula.cycles_prove_interior(plan.iteration.escape)) return;
  if (plan.bla && plan.bla->end.reason == Ending::interior) scratch_.retire_interior(points_);
  retire_main_components(scratch_, points_, plan.direct);
  for (const std::optional<DirectMap>& map : plan.transformations) {
    if (map) retire_main_components(scratch_, points_, *map);
  }
}

// A point that cannot keep to the monitor's budget is redone from the start, and then enters later or never.
void TileIterator::iterate_by_perturbation() {
  const IterationSettings& iteration = scratch_.plan.iteration;
  // The monitor runs in blocks of steps, which would miss an orbit that escapes and comes back.
  const bool may_monitor = iteration.formula.escape_is_final(iteration.escape);
  for (const MonitoredEntry entry : {MonitoredEntry::early, MonitoredEntry::late, MonitoredEntry::never}) {
    if (points_.empty()) break;
    perturbation_->run(points_, may_monitor ? entry : MonitoredEntry::never, redo_);
    scratch_.work.redone += static_cast<double>(redo_.size);
    scratch_.move_all(redo_, points_);
    if (!points_.empty()) start_points();
  }
}

}  // namespace hadal::detail
