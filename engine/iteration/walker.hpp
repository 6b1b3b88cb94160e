#pragma once

#include <deque>
#include <vector>

#include "engine/iteration/looper.hpp"

namespace hadal::detail {

// How soon points may enter monitored loops: when they will most likely stay within the budget, much later, or never.
enum class Care { usual, wary, strict };

// Perturbation. A batch follows the reference orbit in lock step, by the longest skips that are valid for it, and
// splits when its points need different ones. A point that rebases waits at the start of the orbit with others of its
// size. One that has grown far from the reference finishes in a loop, which needs no reference at all.
class Walker {
 public:
  Walker(Workshop& shop, Looper& looper);

  // Takes points at the start of the orbit. Each is retired, or goes to `redo`.
  void run(Batch& batch, Care care, Batch& redo);

 private:
  [[nodiscard]] double entry_size(const LoopMap& map) const;
  void retire_cycles(double sweeps);
  [[nodiscard]] std::optional<std::size_t> next_pool(std::size_t from) const;
  void sort_restarted();
  void run_pool(std::size_t level, Batch& redo);
  void run_minibrot_loop(Batch& batch, const LoopMap& map, Batch& redo);
  void walk(Batch& batch, std::size_t place, std::size_t depth);
  void skip(Batch& batch, const Skip& skip);
  void perturb(Batch& batch, std::int64_t first, std::int64_t last);
  void iterate_while_safe(Batch& batch, std::int64_t last);
  void choose_form(Batch& batch, const WideReal& least_size) const;

  // Each of these takes points out of a batch that has arrived at `point`.
  void restart(Batch& batch, const OrbitPoint& point);
  void arrive(Batch& batch, const OrbitPoint& point);
  void retire_escaped(Batch& batch, const OrbitPoint& point, const EscapeMargin& margin);
  void leave_for_formula(Batch& batch, const OrbitPoint& point);
  // Moves the marked points to `to`, and measures what is left of `batch`.
  void split(Batch& batch, Batch& to, std::size_t marked) const;

  Workshop& shop_;
  Looper& looper_;
  const Reference& reference_;
  OrbitReader reader_;
  Care care_ = Care::usual;
  Batch restarted_;
  std::vector<Batch> pools_;  // By the longest skip from the start that is valid; the last is for none.
  std::deque<Batch> splits_;  // By depth of recursion.
  Batch leaving_;
  Batch for_formula_;
};

}  // namespace hadal::detail
