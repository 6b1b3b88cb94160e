#pragma once

#include <span>

#include "engine/iteration/batch.hpp"
#include "engine/iteration/course.hpp"

namespace hadal::detail {

// A loop is tested for points that have left it after this many steps.
inline constexpr int block_steps = 8;
// The most iterations in one call of perturb.
inline constexpr std::size_t longest_perturbation = 32;

// Whether points that are done have escaped: known already, or to be judged by their last values.
enum class Escaped { yes, no, by_value };

// The SIMD operations on whole batches, for one instruction set. Those that change values also update the extent,
// except for the loops.
struct Kernels {
  // Each sets the mark column and returns the number of points marked.
  std::size_t (*mark_size_at_least)(Batch&, const WideReal& size);
  std::size_t (*mark_at_least)(Batch&, Column, double value);
  // Where |z + delta| < 2 |delta|: the delta is about to lose digits, or would be smaller from the orbit's start.
  std::size_t (*mark_for_rebase)(Batch&, const WideComplex& z);
  // Where k is in the main cardioid or the period-2 disc by more than the distortion.
  std::size_t (*mark_main_components)(Batch&, const LoopMap&);

  // Appends the marked points to `to`, which has the same columns in use. Both keep their order.
  void (*move_marked)(Batch& from, Batch& to);
  void (*move_all)(Batch& from, Batch& to);

  // Gives the points, whose offsets and ids are set, z = 0 and a count of zero.
  void (*start)(Batch&);
  void (*measure)(Batch&);
  void (*set_wide)(Batch&, bool wide);
  // Multiplies the values and their derivatives.
  void (*scale)(Batch&, const WideComplex& factor);
  // Turns deltas from this point into whole values: deltas from the start of the orbit.
  void (*rebase)(Batch&, const OrbitPoint&);

  void (*skip)(Batch&, const Skip&);
  // One iteration from each of these points of the reference.
  void (*perturb)(Batch&, std::span<const WideComplex> orbit, const WideComplex& pixel);

  void (*start_monitor)(Batch&, double lever);
  // Runs up to so many blocks. A point that leaves the loop is put back to the start of that block. Marks those points
  // and the ones at the limit, and returns the steps that were kept.
  double (*loop_blocks)(Batch&, const LoopMap&, const Course&, int blocks);
  // The same, a step at a time; a point stops just beyond the exit, which for the formula is the scene's escape.
  double (*loop_steps)(Batch&, const LoopMap&, const Course&, int steps);
  // Writes the results of plain whole values, and returns how many points have not escaped within the limit.
  std::size_t (*write_results)(Batch&, const Course&, const Results&, Escaped);
};

Kernels kernels_for(InstructionSet instructions);

}  // namespace hadal::detail
