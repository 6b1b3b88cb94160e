#include "engine/iteration/direct.hpp"

#include <algorithm>

#include "engine/formula/interior.hpp"

namespace hadal::detail {
namespace {

// Points run in passes, and those that are left are repacked after each so that the lanes stay full. Repacking costs
// about two blocks, so it would dominate a pass of fewer than 4, and is negligible in one of 64.
constexpr int fewest_blocks = 4;
constexpr int most_blocks = 64;
constexpr int steps_per_pass = 64;  // Of single steps. Few points need more than a block's worth.
// Cycles are sought after so many steps, when most of the outside has gone, and then at doubling intervals.
constexpr std::int64_t first_cycle_search = 128;
constexpr std::int64_t longest_cycle_search = 1 << 20;  // Cancelling waits for one.

// Tallies a pass, and moves the points that the kernel has marked to `done`. Returns their number.
std::size_t collect(TileScratch& scratch, Batch& batch, const DirectMap& map, double steps, Batch& done) {
  scratch.work.iterations += steps;
  scratch.work.skipped += steps * (map.period - 1);
  scratch.poll(batch);
  const std::size_t marked = scratch.kernels.mark_at_least(batch, Column::mark, 1);
  scratch.move_marked(batch, done, marked);
  return marked;
}

void run_blocks(TileScratch& scratch, Batch& batch, const DirectMap& map) {
  Batch done;
  int blocks = fewest_blocks;
  std::int64_t steps_done = 0;
  std::int64_t next_search = first_cycle_search;
  while (!batch.empty()) {
    const std::size_t before = batch.size;
    const std::size_t left =
        collect(scratch, batch, map, scratch.kernels.direct_blocks(batch, map, scratch.limit, blocks), done);
    steps_done += std::int64_t{blocks} * block_steps;
    // A point that leaves idles for the rest of its pass, so between an eighth and a half should leave in each.
    if (8 * left < before) blocks = std::min(2 * blocks, most_blocks);
    if (2 * left > before) blocks = std::max(blocks / 2, fewest_blocks);
    if (steps_done >= next_search && !batch.empty()) {
      retire_cycles(scratch, batch, map, ComplexExp({1, 0}), steps_done);
      next_search = 2 * steps_done;
    }
  }
  scratch.move_all(done, batch);
}

void run_steps(TileScratch& scratch, Batch& batch, const DirectMap& map) {
  const Escape exit = map.is_formula() ? scratch.plan.iteration.escape : Escape{map.exit_radius};
  Batch done;
  while (!batch.empty()) {
    collect(scratch, batch, map, scratch.kernels.direct_steps(batch, map, exit, scratch.limit, steps_per_pass), done);
  }
  scratch.move_all(done, batch);
}

void retire_marked(TileScratch& scratch, Batch& batch, std::size_t marked) {
  Batch interior;
  scratch.move_marked(batch, interior, marked);
  scratch.retire_interior(interior);
}

}  // namespace

void iterate_directly(TileScratch& scratch, Batch& batch, const DirectMap& map, Batch& redo) {
  // A block would miss an orbit that escapes and comes back.
  const IterationSettings& iteration = scratch.plan.iteration;
  if (!map.is_formula() || iteration.formula.escape_is_final(iteration.escape)) run_blocks(scratch, batch, map);
  if (batch.monitored && !batch.empty()) {
    batch.monitored = false;
    scratch.move_marked(batch, redo, scratch.kernels.mark_at_least(batch, Column::monitor_cost, map.budget));
  }
  run_steps(scratch, batch, map);
}

// A search is scalar and so costs as much as many points do. Failures therefore thin the searches out, while one
// success serves the neighbours: they lie in its interior disc, or their cycle is a Newton step away.
void retire_cycles(TileScratch& scratch, Batch& batch, const DirectMap& map, const ComplexExp& to_w,
                   std::int64_t steps_done) {
  constexpr std::size_t longest_stride = Batch::capacity / 4;
  // A search of a quarter of the steps so far, for one point in 64, costs about as much as those steps did.
  const std::int64_t search_steps = std::min(steps_done / 4, longest_cycle_search);
  std::size_t failures_left = 2 + batch.size / 64;

  double* const marks = batch[Column::mark];
  std::fill_n(marks, batch.size, 0.0);
  std::size_t marked = 0;
  std::size_t stride = 1;
  std::optional<Cycle> last;
  Complex last_offset{0, 0};
  for (std::size_t i = 0; i < batch.size && failures_left > 0; i += stride) {
    const Complex offset = batch.offset(i);
    if (!last || !(abs(offset - last_offset) < last->interior_radius)) {
      scratch.job.throw_if_stopped();
      if (last) last = prove_cycle(map, offset, *last);
      if (!last) last = find_cycle(map, offset, (batch.value(i) * to_w).plain(), search_steps);
      last_offset = offset;
    }
    marks[i] = last ? 1 : 0;
    marked += last ? 1 : 0;
    failures_left -= last ? 0 : 1;
    stride = last ? 1 : std::min(stride * 8, longest_stride);
  }
  retire_marked(scratch, batch, marked);
}

void retire_main_components(TileScratch& scratch, Batch& batch, const DirectMap& map) {
  if (batch.empty() || !may_meet_main_components(map, scratch.plan.viewport.reach())) return;
  retire_marked(scratch, batch, scratch.kernels.mark_main_components(batch, map));
}

}  // namespace hadal::detail
