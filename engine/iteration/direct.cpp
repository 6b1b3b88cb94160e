#include "engine/iteration/direct.hpp"

#include <tbb/task_arena.h>

#include <algorithm>
#include <atomic>

#include "engine/accuracy/error_budget.hpp"
#include "engine/iteration/interior_points.hpp"
#include "engine/iteration/single_points.hpp"
#include "engine/job/parallel.hpp"

namespace hadal::detail {
namespace {

// Points run in sweeps, and those that are left are repacked after each so that the lanes stay full. Repacking costs
// about two blocks, so it would dominate a sweep of fewer than 4, while one of 512 is worth sharing even for few
// points.
constexpr int fewest_blocks = 4;
constexpr int most_blocks = 512;
constexpr std::size_t blocks_per_share = 1 << 14;  // Summed over points: some 20 microseconds, against one for a task.
constexpr std::size_t points_per_share = 32;       // Fewer take as long.
// A squared derivative that no dip can undo in doubles. Soon after, it would overflow and cost nothing anyway.
constexpr double grown_derivative = 0x1p900;
// A point returns from double-double when so many steps in doubles would be within the budget. It waits longer each
// time.
constexpr double safety_margin = 0x1p32;
constexpr int steps_per_sweep = 64;  // Of single steps. Few points need more than a block's worth.

// Tallies a sweep, and moves the points that the kernel has marked to `done`. Returns their number.
std::size_t collect(TileScratch& scratch, Batch& batch, const DirectMap& map, Sweep sweep, Batch& done) {
  scratch.work.iterations += sweep.steps;
  scratch.work.skipped += sweep.steps * (map.period - 1);
  scratch.poll(batch);
  const auto marked = static_cast<std::size_t>(sweep.marked);
  scratch.move_marked(batch, done, marked);
  return marked;
}

// Threads that have no tile left take shares of a long sweep. The results are the same for any number of shares.
Sweep run_sweep(TileScratch& scratch, Batch& batch, const DirectMap& map, BlockRun run) {
  run.shares =
      std::min(batch.size * static_cast<std::size_t>(run.blocks) / blocks_per_share, batch.size / points_per_share);
  run.shares = std::clamp<std::size_t>(run.shares, 1, static_cast<std::size_t>(thread_count()));
  run.phase = phase_of(batch, map);
  if (run.shares == 1) return scratch.kernels.direct_blocks(batch, map, run);
  std::atomic<double> steps = 0;
  std::atomic<double> marked = 0;
  tbb::this_task_arena::isolate([&] {
    parallel_each(run.shares, [&](std::size_t share) {
      BlockRun own = run;
      own.share = share;
      const Sweep sweep = scratch.kernels.direct_blocks(batch, map, own);
      steps += sweep.steps;
      marked += sweep.marked;
    });
  });
  return {steps, marked};
}

// The points of a hybrid are at different phases, and a kernel takes one step for all. This calls run(some) for the
// points of each phase, and keeps those that it leaves.
template <class Run>
// NOLINTNEXTLINE(misc-no-recursion): each level halves the range of phases
void by_phase(TileScratch& scratch, Batch& batch, const DirectMap& map, const Run& run) {
  if (batch.empty()) return;
  const std::size_t marked = map.steps.size() == 1 ? 0 : scratch.kernels.mark_later_phases(batch, map.steps.size());
  if (marked == 0) return run(batch);
  Batch later;
  scratch.move_marked(batch, later, marked);
  by_phase(scratch, batch, map, run);
  by_phase(scratch, later, map, run);
  scratch.move_all(later, batch);
}

// What ends the run of a monitored point early.
struct MonitorBounds {
  double allowance = HUGE_VAL;
  double squared_derivative = HUGE_VAL;  // Reaching this, it needs less care.
};

// Leaves each point at the start of the block in which it exits or would pass the allowance, or at the limit.
// Those that come to need less care go to `grown`.
void run_blocks_in_phase(TileScratch& scratch, Batch& batch, const DirectMap& map, MonitorBounds bounds, Batch& grown) {
  Batch done;
  int blocks = fewest_blocks;
  std::int64_t steps_done = 0;
  std::int64_t next_search = first_cycle_search;
  while (!batch.empty()) {
    const std::size_t before = batch.size;
    const double to_limit = (scratch.limit - batch[Column::count][0]) / (map.period * block_steps) + 1;
    blocks = static_cast<int>(std::clamp<double>(to_limit, fewest_blocks, blocks));
    const std::size_t left =
        collect(scratch, batch, map, run_sweep(scratch, batch, map, {scratch.limit, blocks, bounds.allowance}), done);
    steps_done += std::int64_t{blocks} * block_steps;
    // A point that leaves idles for the rest of its sweep, so between an eighth and a half should leave in each.
    if (8 * left < before) blocks = std::min(2 * blocks, most_blocks);
    if (2 * left > before) blocks = std::max(blocks / 2, fewest_blocks);
    if (steps_done >= next_search && !batch.empty()) {
      if (scratch.plan.iteration.formula.is_mandelbrot()) {
        retire_cycles(scratch, batch, map, {}, ComplexExp({1, 0}), steps_done);
      } else {
        retire_trapped(scratch, batch, map, ComplexExp({1, 0}), steps_done);
      }
      next_search = 2 * steps_done;
    }
    if (batch.monitored && blocks == most_blocks && !batch.empty()) {
      scratch.move_marked(batch, grown,
                          scratch.kernels.mark_at_least(batch, Column::monitor_derivative, bounds.squared_derivative));
    }
  }
  scratch.move_all(done, batch);
}

void run_blocks(TileScratch& scratch, Batch& batch, const DirectMap& map, MonitorBounds bounds, Batch& grown) {
  by_phase(scratch, batch, map, [&](Batch& some) { run_blocks_in_phase(scratch, some, map, bounds, grown); });
}

// Moves the points that have cost so much to `overspent`. The others stay, and drop their low parts.
void settle_costs(TileScratch& scratch, Batch& batch, double budget, Batch& overspent) {
  if (batch.empty()) return;
  batch.double_double = false;
  scratch.move_marked(batch, overspent, scratch.kernels.mark_at_least(batch, Column::monitor_cost, budget));
}

void stop_monitor(TileScratch& scratch, Batch& batch, Batch& to) {
  batch.monitored = false;
  scratch.move_all(batch, to);
}

// Runs points whose next steps in doubles would cost too much, until their derivatives are `safe`. Those stay.
void run_in_double_double(TileScratch& scratch, Batch& batch, const DirectMap& map, double share, double safe,
                          Batch& done, Batch& redo) {
  using namespace error_budget;
  if (batch.empty()) return;
  for (const Column column : {Column::low_re, Column::low_im, Column::monitor_cost}) {
    std::fill_n(batch[column], batch.size, 0.0);
  }
  batch.double_double = true;
  // Where it resolves the pixels, the points could have been iterated so from the start, with no monitor.
  double budget = map.budget * share / double_double_error;
  if (budget * abs(map.b) > std::exp2(direct_rounding_bits)) budget = HUGE_VAL;
  Batch grown;
  run_blocks(scratch, batch, map, {.squared_derivative = std::min(safe * safe, grown_derivative)}, grown);
  for (Batch* const some : {&batch, &grown}) settle_costs(scratch, *some, budget, redo);
  stop_monitor(scratch, batch, done);
  scratch.move_all(grown, batch);
  if (!batch.empty()) std::fill_n(batch[Column::monitor_cost], batch.size, 0.0);
}

// Points take turns in doubles and in double-double. Each turn may spend three quarters of what is left of the budget.
// In a map without double-double, a point that overspends goes on, and may yet be proved interior.
void run_monitored(TileScratch& scratch, Batch& batch, const DirectMap& map, Batch& redo) {
  using error_budget::double_double_share;
  Batch done;
  Batch unmonitored;
  for (double share = map.has_double_double ? 0.75 : 1, margin = safety_margin; !batch.empty();
       share /= 4, margin *= safety_margin) {
    const double budget = map.budget * share * (1 - double_double_share);
    Batch grown;
    Batch overspent;
    run_blocks(scratch, batch, map, {map.has_double_double ? budget : HUGE_VAL, grown_derivative}, grown);
    for (Batch* const some : {&batch, &grown})
      settle_costs(scratch, *some, budget, map.has_double_double ? overspent : redo);
    stop_monitor(scratch, batch, done);
    stop_monitor(scratch, grown, unmonitored);
    run_in_double_double(scratch, overspent, map, share * double_double_share, margin / budget, done, redo);
    scratch.move_all(overspent, batch);
  }
  run_blocks(scratch, unmonitored, map, {}, redo);
  scratch.move_all(done, batch);
  scratch.move_all(unmonitored, batch);
}

void run_steps(TileScratch& scratch, Batch& batch, const DirectMap& map, const Escape& exit) {
  by_phase(scratch, batch, map, [&](Batch& some) {
    Batch done;
    while (!some.empty()) {
      collect(scratch, some, map, scratch.kernels.direct_steps(some, map, exit, scratch.limit, steps_per_sweep), done);
    }
    scratch.move_all(done, some);
  });
}

// Two kinds of point are not done when the kernel stops them: one from which a high power might overflow, and the start
// of a Julia set's orbit, which does not count as an escape.
void run_to_escape(TileScratch& scratch, Batch& batch, const DirectMap& map) {
  const Escape& escape = scratch.plan.iteration.escape;
  const Formula& formula = scratch.plan.iteration.formula;
  const Escape exit{std::min(escape.radius, formula.greatest_plain_modulus()), escape.norm};
  run_steps(scratch, batch, map, exit);
  if (batch.empty() || (exit.radius == escape.radius && !formula.is_julia())) return;
  std::size_t marked = 0;
  for (std::size_t i = 0; i < batch.size; ++i) {
    const double count = batch[Column::count][i];
    const auto is_within = [&] { return clearance(escape, {batch[Column::re][i], batch[Column::im][i]}) >= 0; };
    const bool goes_on = count == 0 || (exit.radius < escape.radius && count < scratch.limit && is_within());
    batch[Column::mark][i] = goes_on ? 1 : 0;
    marked += goes_on ? 1 : 0;
  }
  Batch unfinished;
  scratch.move_marked(batch, unfinished, marked);
  finish_in_floatexp(scratch, unfinished);
}

}  // namespace

void iterate_directly(TileScratch& scratch, Batch& batch, const DirectMap& map, Batch& redo) {
  if (batch.empty()) return;
  const IterationSettings& iteration = scratch.plan.iteration;
  if (batch.monitored) {
    run_monitored(scratch, batch, map, redo);
  } else if (!map.is_formula() || iteration.formula.escape_is_final(iteration.escape)) {
    // A block would miss an orbit that escapes and comes back.
    run_blocks(scratch, batch, map, {}, redo);
  }
  map.is_formula() ? run_to_escape(scratch, batch, map) : run_steps(scratch, batch, map, {map.exit_radius});
}

}  // namespace hadal::detail
