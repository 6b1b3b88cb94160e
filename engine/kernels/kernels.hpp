#pragma once

#include <span>

#include "engine/field/field.hpp"
#include "engine/formula/direct_map.hpp"
#include "engine/kernels/batch.hpp"
#include "engine/viewport/viewport.hpp"
#include "precision/instruction_set.hpp"

namespace hadal::detail {

// Direct iteration looks for points that have left after this many steps. A test costs about as much as a step.
inline constexpr int block_steps = 8;

// A share of one call of direct_blocks. The shares of a batch may run at the same time.
struct BlockRun {
  double limit = 0;
  int blocks = 0;
  // A monitored point stops before the block that would take its cost beyond this, and is charged all of it.
  double allowance = 0;
  std::size_t share = 0;
  std::size_t shares = 1;
  std::size_t phase = 0;  // Of all the points.
};

// Direct iteration takes only batches whose points are all at one phase.
inline std::size_t phase_of(Batch& batch, const DirectMap& map) {
  return map.steps.size() == 1 ? 0 : static_cast<std::size_t>(batch[Column::count][0]) % map.steps.size();
}

// What a call of direct iteration did. Both are whole numbers.
struct Sweep {
  double steps = 0;  // That were kept.
  double marked = 0;
};

// Whether points that are done have escaped: known already, or to be judged by their last values.
enum class Escaped { yes, no, by_value };

// The SIMD operations on whole batches, for one instruction set and one formula. Those that change values also update
// the extent, except for the direct ones.
struct Kernels {
  bool second_tangent;  // Whether their derivatives have one.

  // Each sets the mark column and returns the number of points marked.
  std::size_t (*mark_size_at_least)(Batch&, const FloatExp& size);
  std::size_t (*mark_size_below)(Batch&, const FloatExp& size);
  std::size_t (*mark_at_least)(Batch&, Column, double value);
  // Where the delta from z is about to lose digits, or would be smaller from the orbit's start.
  std::size_t (*mark_for_rebase)(Batch&, const ComplexExp& z, double rebase_factor);
  std::size_t (*mark_main_components)(Batch&, const DirectMap&);
  // Whole values whose orbits are proved, within so many more steps, never to escape.
  std::size_t (*mark_trapped)(Batch&, const DirectMap&, const ComplexExp& to_w, int steps);
  // Those in the later half of the batch's phases, in a list of so many steps. None if all are at one phase.
  std::size_t (*mark_later_phases)(Batch&, std::size_t length);

  // Appends the marked points to `to`, which has the same columns in use. Both keep their order.
  void (*move_marked)(Batch& from, Batch& to);
  void (*move_all)(Batch& from, Batch& to);

  // Gives the points, whose offsets and ids are set, z = 0 and a count of zero.
  void (*start)(Batch&);
  // The same with z = offset.
  void (*start_at_offsets)(Batch&);
  void (*measure)(Batch&);
  void (*set_floatexp)(Batch&, bool floatexp);
  // Multiplies the values and their derivatives.
  void (*scale)(Batch&, const ComplexExp& factor);
  // Turns deltas from this point into whole values: deltas from the start of the orbit.
  void (*rebase)(Batch&, const OrbitPoint&);
  // The step is valid for the whole batch.
  void (*bla_step)(Batch&, const Formula&, const BlaStep&, std::span<const Crease> creases);
  // One iteration from each of these points of the reference. Each adds `dc` times the offset.
  void (*perturb)(Batch&, const Formula&, const OrbitRun&, const ComplexExp& dc);

  void (*start_monitor)(Batch&, double max_pixel_distance);
  // Runs up to so many blocks. A point that passes the map's exit radius is put back to the start of that block. Marks
  // those points and the ones at the limit.
  Sweep (*direct_blocks)(Batch&, const DirectMap&, const BlockRun&);
  // The same, a step at a time. A point stops just beyond `exit`.
  Sweep (*direct_steps)(Batch&, const DirectMap&, const Escape& exit, double limit, int steps);

  // Writes the results of plain whole values at their ids, and returns how many have not escaped within the limit.
  std::size_t (*write_results)(Batch&, const IterationSettings&, const Viewport&, double limit, Escaped, Field&);
};

Kernels kernels_for(InstructionSet instructions, const Formula& formula);

}  // namespace hadal::detail
