#include "engine/iteration/perturbation.hpp"

#include <algorithm>
#include <array>
#include <cassert>
#include <numbers>
#include <utility>

#include "engine/accuracy/error_budget.hpp"
#include "engine/iteration/direct.hpp"
#include "engine/iteration/interior_points.hpp"

namespace hadal::detail {
namespace {

using error_budget::least_plain_exponent;

// A delta this large has left the set, and needs no monitor.
constexpr double escaping_size = 8;
// A late entry is at so many times the size, which divides the expected cost by a thousand.
constexpr double late_entry_factor = 32;
// Points that are still there after so many rounds of the queues may be interior, or quicker without the reference.
// That is reviewed at doubling intervals.
constexpr std::uint64_t first_review_round = 64;
// Fewer points than this cost less than a step does in itself. If they split off, they rejoin the others after the
// step.
constexpr std::size_t fewest_apart = 128;

// No delta this small needs a rebase.
template <class Real>
bool is_clear_of_zero(const Real& delta, const Real& reference, double rebase_factor) {
  return delta * (rebase_factor + 1) < reference;
}

}  // namespace

PerturbationIterator::PerturbationIterator(TileScratch& scratch)
    : scratch_(scratch),
      kernels_(scratch.kernels),
      plan_(scratch.plan),
      // A modulus is less than 2.83 times the power of two of its exponent, and there are two.
      escaping_exponent_(exponent_of(inner_radius(plan_.iteration.escape) / 6) + 1) {
  assert(plan_.direct.k0 == plan_.orbit->c());
  if (plan_.bla->steps.front().start.z.is_zero()) own_phase_ = 0;
}

void PerturbationIterator::run(Batch& batch, MonitoredEntry entry, Batch& redo) {
  entry_ = entry;
  points_ = static_cast<double>(batch.size);
  next_search_ = scratch_.work.iterations + first_cycle_search * points_;
  reviewed_ = scratch_.work;
  steps_since_review_ = 0;
  turn_to({plan_.orbit, plan_.bla}, own_phase_);
  if (formula_->is_julia()) start_julia(batch);
  scratch_.move_all(batch, rebased_);
  follow_reference(redo);
  while (!waiting_.empty()) {
    auto next = waiting_.extract(waiting_.begin());
    const std::size_t phase = next.key();
    turn_to(phase == own_phase_ ? Reference{plan_.orbit, plan_.bla}
                                : plan_.critical_orbits->at_phase(phase, plan_, scratch_.job),
            phase);
    scratch_.move_all(next.mapped(), rebased_);
    follow_reference(redo);
  }
  iterate_directly(scratch_, direct_tail_, plan_.direct, redo);
  scratch_.retire(direct_tail_, Escaped::by_value);
}

// Its points have deltas from the start, and some may have no use for the orbit.
void PerturbationIterator::start_julia(Batch& batch) {
  const OrbitPoint& start = bla_->steps.front().start;
  if (FloatExp(4 * escaping_size) < size_of(start.z)) return enter_direct_tail(batch, batch.size, start);
  leave_reference(batch, start);
  if (!phase_ && !batch.empty()) rebase_near_zero(batch, start);
}

void PerturbationIterator::turn_to(Reference reference, std::optional<std::size_t> phase) {
  if (reference.bla == reference_.bla) return;
  reference_ = std::move(reference);
  formula_ = &reference_.orbit->iteration.formula;
  bla_ = reference_.bla.get();
  phase_ = phase;
  reader_.emplace(*formula_, plan_.direct.k0, reference_.orbit->waypoints);
  const auto later = std::ranges::find_if(bla_->steps, [](const BlaStep& step) { return step.start.index > 0; });
  queues_.resize(static_cast<std::size_t>(later - bla_->steps.begin()) + 1);
}

void PerturbationIterator::follow_reference(Batch& redo) {
  std::size_t level = 0;
  for (std::uint64_t round = 1, next_review = first_review_round;; ++round) {
    queue_rebased();
    if (round == next_review) {
      review();
      next_review *= 2;
    }
    // Points mostly pass from long steps to shorter ones, so taking the longest first keeps batches large.
    // After two searches for cycles the queues take turns, so that all have converged further by the next.
    const auto next = next_queue(round < 4 * first_review_round ? 0 : level + 1);
    if (!next) break;
    level = *next;
    scratch_.poll(queues_[level]);
    run_queue(level, redo);
  }
}

void PerturbationIterator::retire_at_limit(Batch& batch) {
  if (batch.empty() || batch.greatest_count < scratch_.limit) return;
  Batch done;
  split(batch, done, kernels_.mark_at_least(batch, Column::count, scratch_.limit));
  // They were tested on the way. Rounded to whole values, those that graze the edge might seem to be beyond it.
  scratch_.retire(done, Escaped::no);
}

void PerturbationIterator::queue_rebased() {
  retire_at_limit(rebased_);
  for (std::size_t level = queues_.size() - 1; level > 0 && !rebased_.empty(); --level) {
    const FloatExp& radius = bla_->steps[level - 1].radius;
    if (rebased_.extent.largest < radius) continue;
    const bool all = !(rebased_.extent.smallest < radius);
    split(rebased_, queues_[level], all ? rebased_.size : kernels_.mark_size_at_least(rebased_, radius));
    if (!all && !queues_[level].empty()) kernels_.measure(queues_[level]);
  }
  scratch_.move_all(rebased_, queues_.front());
}

std::optional<std::size_t> PerturbationIterator::next_queue(std::size_t from) const {
  const auto is_waiting = [](const Batch& queue) { return !queue.empty(); };
  auto found = std::find_if(queues_.begin() + static_cast<std::ptrdiff_t>(from), queues_.end(), is_waiting);
  if (found == queues_.end()) found = std::ranges::find_if(queues_, is_waiting);
  if (found == queues_.end()) return {};
  return static_cast<std::size_t>(found - queues_.begin());
}

void PerturbationIterator::run_queue(std::size_t level, Batch& redo) {
  Batch& queue = queues_[level];
  const std::vector<std::optional<DirectMap>>& maps = plan_.transformations;
  const DirectMap* const map = bla_ == plan_.bla.get() && level < maps.size() && maps[level] ? &*maps[level] : nullptr;
  if (map != nullptr && map->exit_radius > 0 && !(entry_ == MonitoredEntry::never && map->monitored)) {
    const FloatExp to_z = reciprocal(abs(map->scale));
    Batch& entering = splits_.empty() ? splits_.emplace_back() : splits_.front();
    scratch_.move_marked(queue, entering,
                         map->monitored ? kernels_.mark_size_at_least(queue, to_z * entry_size(*map)) : queue.size);
    // A size below 0.7 of the radius is a modulus below it, so each point takes a step at least.
    if (!entering.empty()) {
      scratch_.move_marked(entering, queue, kernels_.mark_size_at_least(entering, to_z * (map->exit_radius * 0.7)));
    }
    if (!entering.empty()) run_transformation(entering, *map, redo);
    if (queue.empty()) return;
    kernels_.measure(queue);
  }
  follow_table(queue, std::min(level, queues_.size() - 2), bla_->steps.size() - 1, 0);
}

void PerturbationIterator::run_transformation(Batch& batch, const DirectMap& map, Batch& redo) {
  const ComplexExp inverse = reciprocal(map.scale);
  choose_number_type(batch, size_of(inverse) * FloatExp(1.0, -100));  // A w of 2^-100 must still keep its digits as z.
  const bool floatexp = batch.floatexp;
  kernels_.scale(batch, map.scale);
  kernels_.set_floatexp(batch, false);
  if (map.monitored) kernels_.start_monitor(batch, bla_->view.max_pixel_distance);
  iterate_directly(scratch_, batch, map, redo);
  if (batch.empty()) return;
  kernels_.set_floatexp(batch, floatexp);
  kernels_.scale(batch, inverse);
  batch.greatest_count = HUGE_VAL;
  scratch_.move_all(batch, rebased_);
}

// NOLINTNEXTLINE(misc-no-recursion): each level has at most half the points of the one above, or takes one leaf
void PerturbationIterator::follow_table(Batch& batch, std::size_t place, std::size_t end, std::size_t depth) {
  while (!batch.empty() && place < end) {
    const BlaStep& step = bla_->steps[place];
    bool valid = batch.extent.largest < step.radius;
    Batch* others = nullptr;
    if (!valid && batch.extent.smallest < step.radius) {
      // Where shorter steps serve every point, a minority for which this one is valid is not worth a batch of its own.
      const std::size_t invalid = kernels_.mark_size_at_least(batch, step.radius);
      valid = 2 * invalid <= batch.size || (step.is_skipped_pass && invalid < batch.size);
      if (valid && invalid > 0) {
        others = depth < splits_.size() ? &splits_[depth] : &splits_.emplace_back();
        split(batch, *others, invalid);
        kernels_.measure(*others);
        follow_table(*others, place, invalid < fewest_apart ? step.after : bla_->steps.size() - 1, depth + 1);
      }
    }
    if (valid) {
      take_bla_step(batch, step);
      place = step.after;
      if (others != nullptr) scratch_.move_all(*others, batch);
    } else if (step.is_skipped_pass) {
      // These deltas are about as large as the reference, and can follow the first pass instead.
      rebase(batch, step.start);
    } else {
      // The next entry is the step's first part. A leaf has none, and is iterated plainly.
      if (step.after == ++place) perturb(batch, step.start.index, bla_->end_of(step).index);
    }
  }
  if (end + 1 == bla_->steps.size()) end_orbit(batch);
}

void PerturbationIterator::take_bla_step(Batch& batch, const BlaStep& step) {
  const OrbitPoint& end = bla_->end_of(step);
  if (batch.floatexp || bla_->view.dc.exponent() < least_plain_exponent) {
    const FloatExp least_v =
        least_next_delta(formula_->degree_at(step.start.index), size_of(step.start.z), batch.extent.smallest);
    choose_number_type(batch, least_v * std::min(size_of(step.a), FloatExp(1.0)));
  }
  kernels_.bla_step(batch, *formula_, step, reference_.orbit->creases);
  ++steps_since_review_;
  scratch_.work.iterations += static_cast<double>(batch.size);
  scratch_.work.skipped += static_cast<double>(batch.size) * static_cast<double>(end.index - step.start.index - 1);
  escape_or_rebase(batch, end);
}

void PerturbationIterator::perturb(Batch& batch, std::int64_t first, std::int64_t last) {
  scratch_.poll(batch, first);
  reader_->seek(first);
  if (scratch_.work.iterations >= next_search_) retire_running_cycles(batch);
  if (batch.empty()) return;
  leave_reference(batch, reader_->point());
  while (!batch.empty() && reader_->point().index < last) {
    perturb_while_safe(batch, last);
    leave_reference(batch, reader_->point());
    escape_or_rebase(batch, reader_->point());
  }
}

// Bounds on the deltas tell how many iterations can pass before any point may need a rebase or escape.
// They are in doubles, for speed. Where they underflow, the run only gets shorter or takes floatexp.
[[gnu::flatten]] void PerturbationIterator::perturb_while_safe(Batch& batch, std::int64_t last) {
  const ViewScale& view = bla_->view;
  const double greatest_dc = std::max(size_of(view.dc).plain() * 2 * view.reach, power_of_two(least_plain_exponent));
  const double safe_modulus = inner_radius(plan_.iteration.escape) - error_budget::late_waypoint_error;
  double most = batch.extent.largest.plain() * std::numbers::sqrt2 + greatest_dc;
  double least = batch.extent.smallest.plain();
  double least_ever = least;
  double modulus = abs(reader_->plain());
  std::array<ComplexExp, longest_perturbation> orbit;
  std::size_t length = 0;
  const std::int64_t first = reader_->point().index;
  OrbitReader& reader = *reader_;
  const auto read_run = [&](auto degree_at) {
    for (int degree = degree_at(first);;) {
      orbit[length++] = reader.point().z;
      most = greatest_next_delta(degree, modulus, most) + greatest_dc;
      least = least_next_delta(degree, modulus, least);
      least_ever = std::min(least_ever, least);
      reader.advance();
      modulus = abs(reader.plain());
      degree = degree_at(reader.point().index);
      const bool is_safe = is_clear_of_zero(most, modulus, rebase_factor(degree)) && modulus + most < safe_modulus;
      if (!is_safe || length == orbit.size() || reader.point().index == last) return;
    }
  };
  // For a few points this loop is most of the work, so ^2 gets it with a constant degree.
  if (formula_->is_quadratic()) {
    read_run([](std::int64_t /*index*/) { return 2; });
  } else {
    read_run([&](std::int64_t index) { return formula_->degree_at(index); });
  }
  choose_number_type(batch, FloatExp(least_ever));
  kernels_.perturb(batch, *formula_, {first, {orbit.data(), length}, reference_.orbit->creases}, view.dc);
  // Reading eight points of the reference costs about as much as a batch's step.
  steps_since_review_ += 1 + static_cast<double>(length) / 8;
  scratch_.work.iterations += static_cast<double>(batch.size * length);
}

// Underflow costs nothing while it is far below what a pixel adds to c, or far below every value.
void PerturbationIterator::choose_number_type(Batch& batch, const FloatExp& least_size) const {
  kernels_.set_floatexp(batch, std::max(bla_->view.dc.exponent(), least_size.exponent()) < least_plain_exponent);
}

void PerturbationIterator::escape_or_rebase(Batch& batch, const OrbitPoint& point) {
  if (batch.empty()) return;
  if (std::max(point.z.exponent(), batch.extent.largest.exponent()) >= escaping_exponent_) {
    const EscapeMargin margin = escape_margin(plan_.iteration, reference_.orbit->grazes, point, abs(bla_->view.pixel));
    if (!(batch.extent.largest * std::numbers::sqrt2 < margin.clearance)) retire_escaped(batch, point, margin);
  }
  // At the end of the orbit all points rebase anyway.
  if (!batch.empty() && point.index != bla_->end.point.index) rebase_near_zero(batch, point);
}

void PerturbationIterator::rebase_near_zero(Batch& batch, const OrbitPoint& point) {
  const double factor = rebase_factor(formula_->degree_at(point.index));
  if (is_clear_of_zero(batch.extent.largest.plain(point.z.exponent()), size_of(point.z.mantissa()), factor)) return;
  split(batch, near_zero_, kernels_.mark_for_rebase(batch, point.z, factor));
  rebase(near_zero_, point);
}

void PerturbationIterator::end_orbit(Batch& batch) {
  if (bla_->end.reason == Ending::trap && !batch.empty()) retire_within(scratch_, batch, bla_->end.trap_radius);
  rebase(batch, bla_->end.point);
}

// Only with a small escape radius, or far from the set, does a point escape while it follows the reference.
void PerturbationIterator::retire_escaped(Batch& batch, const OrbitPoint& point, const EscapeMargin& margin) {
  std::size_t marked = 0;
  for (std::size_t i = 0; i < batch.size; ++i) {
    const bool escaped = escapes_with_delta(plan_.iteration.escape, margin, batch.value(i));
    batch[Column::mark][i] = escaped ? 1 : 0;
    marked += escaped ? 1 : 0;
  }
  split(batch, leaving_, marked);
  if (leaving_.empty()) return;
  kernels_.rebase(leaving_, point);
  scratch_.retire(leaving_, Escaped::yes);
}

void PerturbationIterator::rebase(Batch& batch, const OrbitPoint& point) {
  const std::size_t phase = formula_->phase_at(point.index);
  // Another orbit may have to be computed first, so only the points that cannot do without it go there.
  if (phase != phase_ && !batch.empty()) {
    enter_direct_tail(batch, kernels_.mark_size_at_least(batch, FloatExp(entry_size(plan_.direct))), point);
  }
  if (batch.empty()) return;
  scratch_.work.rebases += static_cast<double>(batch.size);
  kernels_.rebase(batch, point);
  if (phase == phase_) return scratch_.move_all(batch, rebased_);
  enter_direct_tail(batch, kernels_.mark_size_at_least(batch, FloatExp(escaping_size)), {});
  retire_at_limit(batch);
  if (!batch.empty()) scratch_.move_all(batch, waiting_[phase]);
}

// Perturbation is as fast as direct iteration until rebases begin, so points leave together if they can.
void PerturbationIterator::leave_reference(Batch& batch, const OrbitPoint& point) {
  const FloatExp entry(entry_size(plan_.direct));
  const bool all = !(batch.extent.smallest < entry);
  if (batch.extent.largest < entry) return;
  if (!all && is_clear_of_zero(batch.extent.largest, size_of(point.z), rebase_factor(formula_->degree_at(point.index))))
    return;
  enter_direct_tail(batch, all ? batch.size : kernels_.mark_size_at_least(batch, entry), point);
}

void PerturbationIterator::enter_direct_tail(Batch& batch, std::size_t marked, const OrbitPoint& point) {
  split(batch, leaving_, marked);
  if (leaving_.empty()) return;
  kernels_.set_floatexp(leaving_, false);
  if (entry_ != MonitoredEntry::never) kernels_.start_monitor(leaving_, bla_->view.max_pixel_distance);
  kernels_.rebase(leaving_, point);
  scratch_.move_all(leaving_, direct_tail_);
}

double PerturbationIterator::entry_size(const DirectMap& map) const {
  if (entry_ == MonitoredEntry::never) return escaping_size;
  return std::min(map.entry_size * (entry_ == MonitoredEntry::late ? late_entry_factor : 1), escaping_size);
}

void PerturbationIterator::split(Batch& batch, Batch& to, std::size_t marked) const {
  if (marked == 0) return;
  scratch_.move_marked(batch, to, marked);
  if (!batch.empty()) kernels_.measure(batch);
}

}  // namespace hadal::detail
