#include "engine/iteration/interior_points.hpp"

#include <algorithm>

#include "engine/formula/interior.hpp"

namespace hadal::detail {
namespace {

constexpr std::int64_t longest_cycle_search = 1 << 20;  // Cancelling waits for one.
constexpr std::int64_t longest_trap_search = 1 << 15;   // Likewise, for a whole batch.

void retire_marked(TileScratch& scratch, Batch& batch, std::size_t marked) {
  Batch interior;
  scratch.move_marked(batch, interior, marked);
  scratch.retire_interior(interior);
}

}  // namespace

// A search is scalar and so costs as much as many points do. Failures therefore thin the searches out, while one
// success serves the neighbours: they lie in its interior disc, or their cycle is a Newton step away.
void retire_cycles(TileScratch& scratch, Batch& batch, const DirectMap& map, const ComplexExp& reference,
                   const ComplexExp& to_w, std::int64_t steps_done) {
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
      if (!last) last = find_cycle(map, offset, ((reference + batch.value(i)) * to_w).plain(), search_steps);
      last_offset = offset;
    }
    marks[i] = last ? 1 : 0;
    marked += last ? 1 : 0;
    failures_left -= last ? 0 : 1;
    stride = last ? 1 : std::min(stride * 8, longest_stride);
  }
  retire_marked(scratch, batch, marked);
}

void retire_trapped(TileScratch& scratch, Batch& batch, const DirectMap& map, const ComplexExp& to_w,
                    std::int64_t steps_done) {
  // A search costs up to eight times its steps. Points that outlast the first few are mostly chaotic, so later ones
  // are shorter for the steps done.
  const auto steps = static_cast<int>(std::min({steps_done / 8, 32 + steps_done / 32, longest_trap_search}));
  retire_marked(scratch, batch, scratch.kernels.mark_trapped(batch, map, to_w, steps));
}

void retire_within(TileScratch& scratch, Batch& batch, const FloatExp& radius) {
  // A size below 0.7 of the radius is a modulus below it.
  retire_marked(scratch, batch, scratch.kernels.mark_size_below(batch, radius * 0.7));
}

void retire_main_components(TileScratch& scratch, Batch& batch, const DirectMap& map) {
  const Viewport& viewport = scratch.plan.viewport;
  if (batch.empty() || !may_meet_main_components(map, viewport.reach() * viewport.stretch.greatest_gain())) return;
  retire_marked(scratch, batch, scratch.kernels.mark_main_components(batch, map));
}

}  // namespace hadal::detail
