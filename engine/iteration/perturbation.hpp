#pragma once

#include <deque>
#include <map>
#include <vector>

#include "engine/iteration/tile_scratch.hpp"

namespace hadal::detail {

// When points may enter a monitored DirectMap: once they will most likely stay within its budget, much later, or never.
enum class MonitoredEntry { early, late, never };

// Perturbation. A batch follows the reference orbit in lock step, by the longest BLA steps that are valid for it, and
// splits when its points need different ones. A point that rebases waits at the start of the orbit, in a queue with
// others of its size. One that has grown far from the reference finishes by direct iteration.
// In a hybrid or a Julia set, a point may rebase to another orbit. It then waits until that one has its turn.
class PerturbationIterator {
 public:
  explicit PerturbationIterator(TileScratch& scratch);

  // Takes points at the start of the orbit. Each is retired, or goes to `redo`.
  void run(Batch& batch, MonitoredEntry entry, Batch& redo);

 private:
  void start_julia(Batch& batch);
  void turn_to(Reference reference, std::optional<std::size_t> phase);
  void follow_reference(Batch& redo);

  // At the start of the orbit.
  void retire_at_limit(Batch& batch);
  void queue_rebased();
  [[nodiscard]] std::optional<std::size_t> next_queue(std::size_t from) const;
  void run_queue(std::size_t level, Batch& redo);
  void run_transformation(Batch& batch, const DirectMap& map, Batch& redo);

  // For points that are taking long. See perturbation_review.cpp.
  [[nodiscard]] double queued_points() const;
  void review();
  void retire_queued_cycles(double spent);
  void retire_queued_traps(double iterations);
  void leave_queues();
  void retire_running_cycles(Batch& batch);

  // Along the orbit. `place` and `end` are in the BLA table. Points rebase at the end of the table, and wait at any
  // other.
  void follow_table(Batch& batch, std::size_t place, std::size_t end, std::size_t depth);
  void take_bla_step(Batch& batch, const BlaStep& step);
  void perturb(Batch& batch, std::int64_t first, std::int64_t last);
  void perturb_while_safe(Batch& batch, std::int64_t last);
  void choose_number_type(Batch& batch, const FloatExp& least_size) const;

  // Each of these takes points out of a batch that has arrived at `point`.
  void escape_or_rebase(Batch& batch, const OrbitPoint& point);
  void retire_escaped(Batch& batch, const OrbitPoint& point, const EscapeMargin& margin);
  void rebase_near_zero(Batch& batch, const OrbitPoint& point);
  void end_orbit(Batch& batch);
  void rebase(Batch& batch, const OrbitPoint& point);
  void leave_reference(Batch& batch, const OrbitPoint& point);
  void enter_direct_tail(Batch& batch, std::size_t marked, const OrbitPoint& point);

  [[nodiscard]] double entry_size(const DirectMap& map) const;
  // Moves the marked points to `to`, and measures what is left of `batch`.
  void split(Batch& batch, Batch& to, std::size_t marked) const;

  TileScratch& scratch_;
  const Kernels& kernels_;
  const RenderPlan& plan_;
  std::optional<std::size_t> own_phase_;  // Of the plan's orbit.
  std::int64_t escaping_exponent_;        // No point escapes while the reference and its delta are below this.

  // The orbit that has its turn.
  Reference reference_;
  const Formula* formula_ = nullptr;
  const BlaTable* bla_ = nullptr;
  std::optional<std::size_t> phase_;  // At which it starts from zero. Nothing if it starts elsewhere.
  std::optional<OrbitReader> reader_;

  MonitoredEntry entry_ = MonitoredEntry::early;
  double points_ = 0;              // That the run began with.
  double next_search_ = 0;         // For cycles, in iterations of the tile.
  Work reviewed_;                  // The tile's, at the last review.
  double steps_since_review_ = 0;  // Of whole batches.
  Batch rebased_;
  std::vector<Batch> queues_;             // By the longest BLA step from the start that is valid; the last is for none.
  std::deque<Batch> splits_;              // By depth of recursion.
  std::map<std::size_t, Batch> waiting_;  // For the orbit of zero at each other phase.
  Batch near_zero_;
  Batch leaving_;
  Batch direct_tail_;  // Those that have left the reference for good.
};

}  // namespace hadal::detail
