#pragma once

#include "engine/iteration/workshop.hpp"

namespace hadal::detail {

// Runs batches through a LoopMap in passes, repacking the points that are left after each so that lanes stay full.
class Looper {
 public:
  explicit Looper(Workshop& shop) : shop_(shop) {}

  // Takes plain values of w. Interior points are retired, and those that overspend the monitor's budget go to `redo`.
  // The others stay in the batch, just beyond the exit or at the limit.
  void run(Batch& batch, const LoopMap& map, Batch& redo);

  // Retires the points for which it finds an attracting cycle, at a cost in step with the steps done so far.
  // The batch's values, times `to_w`, are values of w.
  void retire_cycles(Batch& batch, const LoopMap& map, const WideComplex& to_w, std::int64_t steps_done);

 private:
  void run_blocks(Batch& batch, const LoopMap& map);
  void run_steps(Batch& batch, const LoopMap& map);
  // Moves the points that the kernel has marked to done_, and returns their number.
  std::size_t collect(Batch& batch, const LoopMap& map, double steps);

  Workshop& shop_;
  Batch done_;
  Batch interior_;
};

}  // namespace hadal::detail
