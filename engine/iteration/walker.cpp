#include "engine/iteration/walker.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <numbers>

#include "engine/reference/clearance.hpp"

namespace hadal::detail {
namespace {

// Above this, what plain doubles lose to underflow is far below the last digit.
constexpr std::int64_t least_plain_exponent = -900;
// A delta this large has left the set, and needs no monitor.
constexpr double escaping_size = 8;
constexpr double wary_factor = 32;
constexpr std::uint64_t lingering_sweeps = 64;

// No delta this small needs a rebase.
bool is_clear_of_zero(const WideReal& size, const WideComplex& z) { return size * 3.0 < size_of(z); }

// A lower bound on |delta (2z + delta)| for a delta that needs no rebase.
WideReal least_product(const WideReal& size, const WideComplex& z) { return size * std::max(size, size_of(z)); }

}  // namespace

Walker::Walker(Workshop& shop, Looper& looper)
    : shop_(shop),
      looper_(looper),
      reference_(*shop.course.reference),
      reader_(reference_.trace->orbit),
      pools_(shop.course.loops.size() + 1) {}

void Walker::run(Batch& batch, Care care, Batch& redo) {
  care_ = care;
  shop_.move_all(batch, restarted_);
  std::size_t level = 0;
  for (std::uint64_t sweep = 1;; ++sweep) {
    sort_restarted();
    if (sweep >= lingering_sweeps && std::has_single_bit(sweep)) retire_cycles(static_cast<double>(sweep));
    // Points mostly pass from long skips to shorter ones, so taking the longest first keeps batches large.
    // Those that linger may be interior: then the pools take turns, so that all are ripe for the next search.
    const auto next = next_pool(sweep < 4 * lingering_sweeps ? 0 : level + 1);
    if (!next) break;
    level = *next;
    shop_.check_in(pools_[level]);
    run_pool(level, redo);
  }
  looper_.run(for_formula_, shop_.course.formula, redo);
  shop_.retire(for_formula_, Escaped::by_value);
}

double Walker::entry_size(const LoopMap& map) const {
  if (care_ == Care::strict) return escaping_size;
  return std::min(map.entry_size * (care_ == Care::wary ? wary_factor : 1), escaping_size);
}

// A map too rough to count with can still prove points interior. The one with the longest period is the cheapest.
void Walker::retire_cycles(double sweeps) {
  const Course& course = shop_.course;
  if (!escape_is_final(course.escape)) return;
  const auto resolves = [](const std::optional<LoopMap>& map) { return map && map->noise < abs(map->shift); };
  const auto loop = std::find_if(course.loops.begin(), course.loops.end(), resolves);
  if (loop == course.loops.end() && !resolves(course.formula)) return;
  const LoopMap& map = loop == course.loops.end() ? course.formula : **loop;
  for (Batch& pool : pools_) {
    if (pool.empty()) continue;
    // Skips may have covered far more than a search could afford to.
    const double steps = std::min(pool[Column::count][0] / map.period, 512 * sweeps);
    looper_.retire_cycles(pool, map, map.gain, static_cast<std::int64_t>(steps));
  }
}

std::optional<std::size_t> Walker::next_pool(std::size_t from) const {
  for (std::size_t i = 0; i < pools_.size(); ++i) {
    if (!pools_[(from + i) % pools_.size()].empty()) return (from + i) % pools_.size();
  }
  return {};
}

void Walker::split(Batch& batch, Batch& to, std::size_t marked) const {
  if (marked == 0) return;
  shop_.move_marked(batch, to, marked);
  if (!batch.empty()) shop_.kernels.measure(batch);
}

void Walker::sort_restarted() {
  if (restarted_.empty()) return;
  const Kernels& kernels = shop_.kernels;
  shop_.move_marked(restarted_, leaving_, kernels.mark_at_least(restarted_, Column::count, shop_.course.limit));
  // They were tested on the way. Rounded to whole values, those that graze the edge might seem to be beyond it.
  shop_.retire(leaving_, Escaped::no);
  if (restarted_.empty()) return;
  kernels.measure(restarted_);
  for (std::size_t level = pools_.size() - 1; level > 0 && !restarted_.empty(); --level) {
    const WideReal& radius = reference_.skips[level - 1].radius;
    if (restarted_.extent.largest < radius) continue;
    const bool all = !(restarted_.extent.smallest < radius);
    split(restarted_, pools_[level], all ? restarted_.size : kernels.mark_size_at_least(restarted_, radius));
  }
  shop_.move_all(restarted_, pools_.front());
}

void Walker::run_pool(std::size_t level, Batch& redo) {
  const Kernels& kernels = shop_.kernels;
  Batch& pool = pools_[level];
  const std::vector<std::optional<LoopMap>>& loops = shop_.course.loops;
  const LoopMap* const map = level < loops.size() && loops[level] ? &*loops[level] : nullptr;
  if (map != nullptr && map->exit_radius > 0 && !(care_ == Care::strict && map->monitored)) {
    const WideReal to_z = reciprocal(abs(map->gain));
    Batch& entering = splits_.empty() ? splits_.emplace_back() : splits_.front();
    shop_.move_marked(pool, entering,
                      map->monitored ? kernels.mark_size_at_least(pool, to_z * entry_size(*map)) : pool.size);
    if (!entering.empty()) {
      shop_.move_marked(entering, pool, kernels.mark_size_at_least(entering, to_z * (map->exit_radius * 0.7)));
    }
    if (!entering.empty()) run_minibrot_loop(entering, *map, redo);
    if (pool.empty()) return;
  }
  kernels.measure(pool);
  walk(pool, std::min(level, loops.size() - 1), 0);
}

void Walker::run_minibrot_loop(Batch& batch, const LoopMap& map, Batch& redo) {
  const Kernels& kernels = shop_.kernels;
  const WideComplex inverse = reciprocal(map.gain);
  choose_form(batch, size_of(inverse) * WideReal(1.0, -100));
  const bool wide = batch.wide;
  kernels.scale(batch, map.gain);
  kernels.set_wide(batch, false);
  if (map.monitored) kernels.start_monitor(batch, reference_.lever);
  looper_.run(batch, map, redo);
  if (batch.empty()) return;
  kernels.set_wide(batch, wide);
  kernels.scale(batch, inverse);
  shop_.move_all(batch, restarted_);
}

// NOLINTNEXTLINE(misc-no-recursion): each level has at most half the points of the one above
void Walker::walk(Batch& batch, std::size_t place, std::size_t depth) {
  const SkipTable& skips = reference_.skips;
  while (!batch.empty() && place + 1 < skips.size()) {
    const Skip& next = skips[place];
    bool valid = batch.extent.largest < next.radius;
    if (!valid && batch.extent.smallest < next.radius) {
      // Shorter skips serve every point, so a minority for which this one is valid is not worth a batch of its own.
      const std::size_t invalid = shop_.kernels.mark_size_at_least(batch, next.radius);
      valid = 2 * invalid <= batch.size;
      if (valid && invalid > 0) {
        Batch& others = depth < splits_.size() ? splits_[depth] : splits_.emplace_back();
        split(batch, others, invalid);
        shop_.kernels.measure(others);
        walk(others, place, depth + 1);
      }
    }
    if (valid) {
      skip(batch, next);
      place = next.after;
    } else {
      if (next.after == ++place) perturb(batch, next.start.index, skips[place].start.index);
    }
  }
  restart(batch, skips.back().start);
}

void Walker::restart(Batch& batch, const OrbitPoint& point) {
  if (batch.empty()) return;
  shop_.work.rebases += static_cast<double>(batch.size);
  shop_.kernels.rebase(batch, point);
  shop_.move_all(batch, restarted_);
}

// Underflow costs nothing while it is far below a pixel, or far below every value.
void Walker::choose_form(Batch& batch, const WideReal& least_size) const {
  shop_.kernels.set_wide(batch, std::max(shop_.course.pixel.exponent(), least_size.exponent()) < least_plain_exponent);
}

void Walker::skip(Batch& batch, const Skip& skip) {
  const OrbitPoint& end = reference_.skips[skip.after].start;
  choose_form(batch, least_product(batch.extent.smallest, skip.start.z) * std::min(size_of(skip.gain), WideReal(1.0)));
  shop_.kernels.skip(batch, skip);
  shop_.work.iterations += static_cast<double>(batch.size);
  shop_.work.skipped += static_cast<double>(batch.size) * static_cast<double>(end.index - skip.start.index - 1);
  arrive(batch, end);
}

void Walker::perturb(Batch& batch, std::int64_t first, std::int64_t last) {
  shop_.check_in(batch, first);
  reader_.seek(first);
  leave_for_formula(batch, reader_.point());
  while (!batch.empty() && reader_.point().index < last) {
    iterate_while_safe(batch, last);
    leave_for_formula(batch, reader_.point());
    arrive(batch, reader_.point());
  }
}

// Bounds on the deltas tell how many iterations can pass before any point may need a rebase or escape.
void Walker::iterate_while_safe(Batch& batch, std::int64_t last) {
  const Course& course = shop_.course;
  // In doubles, for speed. Where they underflow, the run only gets shorter or the numbers wider.
  const double slack = std::max(size_of(course.pixel).plain() * 2 * course.reach, power_of_two(least_plain_exponent));
  const double safe_modulus = inner_radius(course.escape) - 0x1p-40;
  double most = batch.extent.largest.plain() * std::numbers::sqrt2 + slack;
  double least = batch.extent.smallest.plain();
  double least_ever = least;
  double modulus = abs(reader_.plain());
  std::array<WideComplex, longest_perturbation> orbit;
  std::size_t length = 0;
  do {
    orbit[length++] = reader_.point().z;
    most = most * (2 * modulus + most) + slack;
    least *= std::max(least, modulus);
    least_ever = std::min(least_ever, least);
    reader_.advance();
    modulus = abs(reader_.plain());
  } while (length < orbit.size() && reader_.point().index < last && 3 * most < modulus &&
           modulus + most < safe_modulus);
  choose_form(batch, WideReal(least_ever));
  shop_.kernels.perturb(batch, {orbit.data(), length}, course.pixel);
  shop_.work.iterations += static_cast<double>(batch.size * length);
}

void Walker::arrive(Batch& batch, const OrbitPoint& point) {
  if (batch.empty()) return;
  const EscapeMargin margin = escape_margin(shop_.course.escape, reference_.trace->orbit.grazes, point);
  if (!(batch.extent.largest * std::numbers::sqrt2 < margin.clearance)) retire_escaped(batch, point, margin);
  if (batch.empty() || is_clear_of_zero(batch.extent.largest, point.z) || point.index == reference_.length()) return;
  split(batch, leaving_, shop_.kernels.mark_for_rebase(batch, point.z));
  restart(leaving_, point);
}

// Only with a small escape radius, or far from the set, does a point escape while it follows the reference.
void Walker::retire_escaped(Batch& batch, const OrbitPoint& point, const EscapeMargin& margin) {
  std::size_t marked = 0;
  for (std::size_t i = 0; i < batch.size; ++i) {
    const bool escaped = escapes_with_delta(shop_.course.escape, margin, batch.value(i));
    batch[Column::mark][i] = escaped ? 1 : 0;
    marked += escaped ? 1 : 0;
  }
  split(batch, leaving_, marked);
  if (leaving_.empty()) return;
  shop_.kernels.rebase(leaving_, point);
  shop_.retire(leaving_, Escaped::yes);
}

// Perturbation is as fast as the formula until rebases begin, so points leave together if they can.
void Walker::leave_for_formula(Batch& batch, const OrbitPoint& point) {
  const WideReal entry(entry_size(shop_.course.formula));
  const bool all = !(batch.extent.smallest < entry);
  if (batch.extent.largest < entry || (!all && is_clear_of_zero(batch.extent.largest, point.z))) return;
  const Kernels& kernels = shop_.kernels;
  split(batch, leaving_, all ? batch.size : kernels.mark_size_at_least(batch, entry));
  if (leaving_.empty()) return;
  kernels.set_wide(leaving_, false);
  if (care_ != Care::strict) kernels.start_monitor(leaving_, reference_.lever);
  kernels.rebase(leaving_, point);
  shop_.move_all(leaving_, for_formula_);
}

}  // namespace hadal::detail
