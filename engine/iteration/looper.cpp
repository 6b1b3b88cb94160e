#include "engine/iteration/looper.hpp"

#include <algorithm>

#include "engine/iteration/cycle.hpp"
#include "engine/reference/clearance.hpp"

namespace hadal::detail {
namespace {

constexpr int most_blocks = 64;
constexpr int steps_per_pass = 64;
constexpr std::int64_t first_cycle_search = 128;
constexpr std::int64_t longest_cycle_search = 1 << 20;  // Cancelling waits for one.

}  // namespace

void Looper::run(Batch& batch, const LoopMap& map, Batch& redo) {
  if (!map.is_formula() || escape_is_final(shop_.course.escape)) run_blocks(batch, map);
  if (batch.monitored && !batch.empty()) {
    batch.monitored = false;
    shop_.move_marked(batch, redo, shop_.kernels.mark_at_least(batch, Column::error, map.budget));
  }
  run_steps(batch, map);
}

std::size_t Looper::collect(Batch& batch, const LoopMap& map, double steps) {
  shop_.work.iterations += steps;
  shop_.work.skipped += steps * (map.period - 1);
  shop_.check_in(batch);
  const std::size_t marked = shop_.kernels.mark_at_least(batch, Column::mark, 1);
  shop_.move_marked(batch, done_, marked);
  return marked;
}

void Looper::run_blocks(Batch& batch, const LoopMap& map) {
  int blocks = 4;
  std::int64_t steps_done = 0;
  std::int64_t next_search = first_cycle_search;
  while (!batch.empty()) {
    const std::size_t before = batch.size;
    const std::size_t left = collect(batch, map, shop_.kernels.loop_blocks(batch, map, shop_.course, blocks));
    steps_done += std::int64_t{blocks} * block_steps;
    // Repacking costs about two blocks, and a point that leaves idles for the rest of the pass.
    if (8 * left < before) blocks = std::min(2 * blocks, most_blocks);
    if (2 * left > before) blocks = std::max(blocks / 2, 4);
    if (steps_done >= next_search && !batch.empty()) {
      retire_cycles(batch, map, WideComplex({1, 0}), steps_done);
      next_search = 2 * steps_done;
    }
  }
  shop_.move_all(done_, batch);
}

void Looper::run_steps(Batch& batch, const LoopMap& map) {
  while (!batch.empty()) collect(batch, map, shop_.kernels.loop_steps(batch, map, shop_.course, steps_per_pass));
  shop_.move_all(done_, batch);
}

// A search is scalar and so costs as much as many points do. Failures therefore thin the searches out, while one
// success serves the neighbours: they lie in its interior disc, or their cycle is a Newton step away.
void Looper::retire_cycles(Batch& batch, const LoopMap& map, const WideComplex& to_w, std::int64_t steps_done) {
  constexpr std::size_t longest_stride = 1024;
  double* const marks = batch[Column::mark];
  std::fill_n(marks, batch.size, 0.0);
  std::size_t marked = 0;
  std::size_t stride = 1;
  std::size_t failures_left = 2 + batch.size / 64;
  std::optional<Cycle> last;
  Complex last_offset{0, 0};
  for (std::size_t i = 0; i < batch.size && failures_left > 0; i += stride) {
    const Complex offset = batch.offset(i);
    if (!last || !(abs(offset - last_offset) < last->interior_radius)) {
      shop_.job.throw_if_stopped();
      if (last) last = prove_cycle(map, offset, *last);
      if (!last)
        last = find_cycle(map, offset, (batch.value(i) * to_w).plain(), std::min(steps_done / 4, longest_cycle_search));
      last_offset = offset;
    }
    marks[i] = last ? 1 : 0;
    marked += last ? 1 : 0;
    failures_left -= last ? 0 : 1;
    stride = last ? 1 : std::min(stride * 8, longest_stride);
  }
  shop_.move_marked(batch, interior_, marked);
  shop_.retire_interior(interior_);
}

}  // namespace hadal::detail
