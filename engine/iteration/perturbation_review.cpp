// The part of PerturbationIterator that looks at points which are taking long: they may be interior, or quicker without
// the reference.
#include <algorithm>
#include <utility>

#include "engine/accuracy/error_budget.hpp"
#include "engine/iteration/interior_points.hpp"
#include "engine/iteration/perturbation.hpp"

namespace hadal::detail {
namespace {

// Costs, in the time of one point's step in double-double, estimated from profiles on a Zen 5.
constexpr double batch_step_cost = 200;      // Apart from its points, which cost about one each.
constexpr double search_step_cost = 40;      // In a search for a cycle.
constexpr double fewest_direct_points = 24;  // Fewer take as long.

// A map too rough to count with can still prove points interior. The one with the longest period is the cheapest.
const DirectMap* proving_transformation(const RenderPlan& plan) {
  for (const std::optional<DirectMap>& map : plan.transformations) {
    if (map && map->resolves_pixels()) return &*map;
  }
  return nullptr;
}

}  // namespace

double PerturbationIterator::queued_points() const {
  double points = 0;
  for (const Batch& queue : queues_) points += static_cast<double>(queue.size);
  return points;
}

void PerturbationIterator::review() {
  const Work before = std::exchange(reviewed_, scratch_.work);
  const double iterations = reviewed_.iterations - before.iterations;
  const double spent = batch_step_cost * std::exchange(steps_since_review_, 0) + iterations;
  formula_->is_mandelbrot() ? retire_queued_cycles(spent) : retire_queued_traps(iterations);
  const double direct =
      (iterations + reviewed_.skipped - before.skipped) * std::max(1.0, fewest_direct_points / queued_points());
  // Few points on short steps are slower than direct iteration, even in double-double.
  if (plan_.direct.has_double_double && entry_ == MonitoredEntry::early && spent > direct) leave_queues();
}

void PerturbationIterator::leave_queues() {
  // The cost of a step falls with the square of the delta.
  const FloatExp entry(plan_.direct.entry_size *
                       std::sqrt(error_budget::double_double_error / error_budget::double_double_share));
  for (Batch& queue : queues_) {
    if (!queue.empty()) enter_direct_tail(queue, kernels_.mark_size_at_least(queue, entry), {});
  }
}

void PerturbationIterator::retire_queued_cycles(double spent) {
  if (!formula_->cycles_prove_interior(plan_.iteration.escape)) return;
  const DirectMap* const transformation = proving_transformation(plan_);
  if (transformation == nullptr && !plan_.direct.resolves_pixels()) return;
  const DirectMap& map = transformation != nullptr ? *transformation : plan_.direct;
  // BLA may have covered far more than a search could afford to. The searches get a quarter of what the steps took.
  const auto waiting = std::ranges::count_if(queues_, [](const Batch& queue) { return !queue.empty(); });
  const double affordable = spent / (4 * search_step_cost * static_cast<double>(waiting));
  for (Batch& queue : queues_) {
    if (queue.empty()) continue;
    const double steps = std::min(queue[Column::count][0] / map.period, affordable);
    retire_cycles(scratch_, queue, map, {}, map.scale, static_cast<std::int64_t>(steps));
    if (!queue.empty()) kernels_.measure(queue);
  }
}

// At the start of an orbit of zero, deltas are whole values. A trap allows for the rounding of c, and so holds at any
// depth if the cycle's basin is wide enough. The searches get about as many steps as the points have just taken.
void PerturbationIterator::retire_queued_traps(double iterations) {
  if (!phase_ || !formula_->escape_is_final(plan_.iteration.escape)) return;
  const DirectMap* const transformation = bla_ == plan_.bla.get() ? proving_transformation(plan_) : nullptr;
  const DirectMap& map = transformation != nullptr ? *transformation : plan_.direct;
  const auto steps = static_cast<std::int64_t>(2 * iterations / std::max(queued_points(), 1.0));
  for (Batch& queue : queues_) {
    if (queue.empty()) continue;
    retire_trapped(scratch_, queue, map, map.scale, steps);
    if (!queue.empty()) kernels_.measure(queue);
  }
}

// Where BLA steps are short, one round may be very long. So cycles are also sought each time that the work doubles.
void PerturbationIterator::retire_running_cycles(Batch& batch) {
  next_search_ = 2 * scratch_.work.iterations;
  if (!formula_->cycles_prove_interior(plan_.iteration.escape) || !plan_.direct.resolves_pixels()) return;
  retire_cycles(scratch_, batch, plan_.direct, reader_->point().z, ComplexExp({1, 0}),
                static_cast<std::int64_t>(scratch_.work.iterations / points_));
  if (!batch.empty()) kernels_.measure(batch);
}

}  // namespace hadal::detail
