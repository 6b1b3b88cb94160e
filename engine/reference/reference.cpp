#include "engine/reference/reference.hpp"

#include <fmt/format.h>
#include <tbb/parallel_pipeline.h>

#include <algorithm>

#include "engine/reference/checkpoint.hpp"
#include "engine/stopwatch.hpp"

namespace hadal {
namespace {

// A point meets a few skips near the edge of their validity, and their errors add up.
constexpr double skips_per_tolerance = 8;
// Keeps x and y of SkipMap below 1/32, where their estimates of the error hold.
constexpr double greatest_skip_error = 0x1p-20;
constexpr std::size_t stretches_in_flight = 4;

// Short enough to take well under a second, since cancelling waits for it.
std::size_t stretch_length(std::int64_t bits) {
  return static_cast<std::size_t>(std::clamp<std::int64_t>((std::int64_t{1} << 24) / bits, 2, 8192));
}

struct Traced {
  Stretch stretch;
  std::optional<TracerState> after;  // Nothing for the last stretch.
};

struct Digest {
  std::vector<Waypoint> waypoints;
  std::vector<Graze> grazes;
  std::vector<Leaf> leaves;
  std::optional<TracerState> after;
};

void append(Checkpoint& all, const Digest& part) {
  all.orbit.waypoints.insert(all.orbit.waypoints.end(), part.waypoints.begin(), part.waypoints.end());
  all.orbit.grazes.insert(all.orbit.grazes.end(), part.grazes.begin(), part.grazes.end());
  all.leaves.insert(all.leaves.end(), part.leaves.begin(), part.leaves.end());
  if (part.after) all.tracer = *part.after;
}

void check_memory(const Checkpoint& all, const Job& job) {
  // With the table to come, the deques' bookkeeping, and a vector's growth.
  const std::size_t bytes = all.orbit.waypoints.size() * (sizeof(Waypoint) + 2) +
                            all.orbit.grazes.size() * 3 * sizeof(Graze) +
                            all.leaves.size() * (sizeof(Leaf) + 2 * sizeof(Skip) + 32);
  if (all.tracer.trail.current.index > Waypoint::last_index / 2)
    throw JobError("the reference orbit is too long; lower the limit");
  if (bytes <= static_cast<std::size_t>(job.memory)) return;
  throw JobError(
      fmt::format("the reference orbit outgrew the memory after {} iterations; allow more or lower the limit",
                  all.orbit.waypoints.back().index()));
}

// Saves at intervals once the orbit has proved slow, and then again just before its last stretch.
class Saver {
 public:
  Saver(std::string key, const Job& job, std::int64_t saved_index, bool slow)
      : key_(std::move(key)), job_(job), saved_index_(saved_index), slow_(slow), interval_(job.cache.seconds) {}

  void consider(const Checkpoint& checkpoint, bool last_chance) {
    const std::int64_t index = checkpoint.tracer.trail.current.index;
    if (index <= saved_index_ || !(since_save_.seconds() >= interval_ || (last_chance && slow_))) return;
    since_save_.lap();
    save_checkpoint(key_, checkpoint, job_);
    interval_ = std::max(job_.cache.seconds, 20 * since_save_.lap());
    saved_index_ = index;
    slow_ = true;
  }

 private:
  std::string key_;
  const Job& job_;
  std::int64_t saved_index_;
  bool slow_;
  double interval_;
  Stopwatch since_save_;
};

}  // namespace

Reference make_reference(const Viewport& viewport, const IterationSettings& iteration, std::int64_t limit,
                         const Job& job) {
  Stopwatch stopwatch;
  const std::string key = checkpoint_key(viewport, iteration.escape);
  Checkpoint all = load_checkpoint(key, job).value_or(Checkpoint{});
  const std::int64_t cached = all.tracer.trail.current.index;
  if (cached >= limit) all = {};  // A longer orbit would serve, but would not give the same bytes.
  Reference reference;
  reference.resumed = all.tracer.trail.current.index;
  const Complex parameter = all.orbit.parameter = to_wide(viewport.centre).plain();
  Tracer tracer(viewport, iteration.escape, limit, job.instructions, all.tracer);
  Saver saver(key, job, cached, cached > 0);

  // Only tracing is serial: other threads digest each stretch while the next is traced.
  const auto trace = [&](tbb::flow_control& flow) {
    job.throw_if_stopped();
    job.report(Phase::reference, tracer.progress());
    if (tracer.ending() != Ending::unfinished) flow.stop();
    Traced traced{tracer.trace(stretch_length(viewport.bits)), {}};
    if (tracer.ending() == Ending::unfinished) traced.after = tracer.state();
    return traced;
  };
  const auto digest = [&](const Traced& traced) {
    const Stretch& stretch = traced.stretch;
    return Digest{choose_waypoints(parameter, stretch.first, stretch.points), stretch.grazes,
                  make_leaves(stretch, iteration.escape), traced.after};
  };
  const auto collect = [&](const Digest& part) {
    saver.consider(all, !part.after);
    append(all, part);
    check_memory(all, job);
  };
  tbb::parallel_pipeline(stretches_in_flight,
                         tbb::make_filter<void, Traced>(tbb::filter_mode::serial_in_order, trace) &
                             tbb::make_filter<Traced, Digest>(tbb::filter_mode::parallel, digest) &
                             tbb::make_filter<Digest, void>(tbb::filter_mode::serial_in_order, collect));
  reference.orbit = std::move(all.orbit);
  reference.orbit.waypoints.emplace_back(tracer.current());
  reference.ending = tracer.ending();
  reference.lever = viewport.reach() + tracer.nucleus_distance();
  reference.orbit_seconds = stopwatch.lap();

  const double error = std::min(iteration.tolerance / (reference.lever * skips_per_tolerance), greatest_skip_error);
  reference.skips = make_skip_table(all.leaves, tracer.current(), {viewport.pixel, viewport.reach(), error}, job);
  reference.table_seconds = stopwatch.lap();
  job.report(Phase::reference, 1);
  return reference;
}

}  // namespace hadal
