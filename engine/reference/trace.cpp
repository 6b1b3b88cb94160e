#include "engine/reference/trace.hpp"

#include <fmt/core.h>
#include <tbb/parallel_pipeline.h>

#include <algorithm>
#include <array>
#include <sstream>

#include "engine/records.hpp"
#include "engine/reference/checkpoint.hpp"
#include "engine/reference/skip_table.hpp"
#include "engine/stopwatch.hpp"

namespace hadal::detail {
namespace {

constexpr std::size_t stretches_in_flight = 4;

// Short enough to take well under a second, since cancelling waits for it.
std::size_t stretch_length(std::int64_t bits) {
  return static_cast<std::size_t>(std::clamp<std::int64_t>((std::int64_t{1} << 24) / bits, 2, 8192));
}

struct Traced {
  std::size_t slot;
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

Trace make_trace(const Viewport& viewport, const Escape& escape, std::int64_t limit, const Job& job) {
  const Stopwatch stopwatch;
  const std::string key = checkpoint_key(viewport, escape, job.instructions);
  Checkpoint all = load_checkpoint(key, job).value_or(Checkpoint{});
  const std::int64_t cached = all.tracer.trail.current.index;
  if (cached >= limit) all = {};  // A longer orbit would serve, but would not give the same bytes.
  const std::int64_t resumed = all.tracer.trail.current.index;
  const Complex parameter = all.orbit.parameter = to_wide(viewport.centre).plain();
  Tracer tracer(viewport, escape, limit, job.instructions, all.tracer);
  Saver saver(key, job, cached, cached > 0);

  // oneTBB leaks what waits in a pipeline that fails, so digests wait here.
  std::array<Digest, stretches_in_flight> digests;
  std::size_t stretches = 0;
  // Only tracing is serial: other threads digest each stretch while the next is traced.
  const auto trace = [&](tbb::flow_control& flow) {
    job.throw_if_stopped();
    job.report(Phase::reference, tracer.progress());
    if (tracer.ending() != Ending::unfinished) flow.stop();
    Traced traced{stretches++ % digests.size(), tracer.trace(stretch_length(viewport.bits)), {}};
    if (tracer.ending() == Ending::unfinished) traced.after = tracer.state();
    return traced;
  };
  const auto digest = [&](const Traced& traced) {
    const Stretch& stretch = traced.stretch;
    digests[traced.slot] = {choose_waypoints(parameter, stretch.first, stretch.points), stretch.grazes,
                            make_leaves(stretch, escape), traced.after};
    return traced.slot;
  };
  const auto collect = [&](std::size_t slot) {
    const Digest& part = digests[slot];
    saver.consider(all, !part.after);
    append(all, part);
    check_memory(all, job);
  };
  tbb::parallel_pipeline(stretches_in_flight,
                         tbb::make_filter<void, Traced>(tbb::filter_mode::serial_in_order, trace) &
                             tbb::make_filter<Traced, std::size_t>(tbb::filter_mode::parallel, digest) &
                             tbb::make_filter<std::size_t, void>(tbb::filter_mode::serial_in_order, collect));
  all.orbit.waypoints.emplace_back(tracer.current());
  return {viewport,         std::move(all.orbit), std::move(all.leaves),
          tracer.current(), tracer.ending(),      tracer.nucleus_distance(),
          resumed,          stopwatch.seconds()};
}

std::string trace_bytes(const Trace& trace) {
  std::string bytes;
  RecordWriter writer(bytes);
  write_orbit(trace.orbit, trace.leaves, writer);
  writer.value(trace.end);
  writer.value(trace.ending);
  writer.value(trace.nucleus_distance);
  writer.finish();
  return bytes;
}

Trace trace_from_bytes(const std::string& bytes, const Viewport& viewport) {
  std::istringstream stream(bytes);
  RecordReader reader(stream);
  Trace trace{viewport};
  read_orbit(reader, trace.orbit, trace.leaves);
  trace.end = reader.value<OrbitPoint>();
  trace.ending = reader.value<Ending>();
  trace.nucleus_distance = reader.value<WideReal>();
  if (!reader.is_whole()) throw JobError("the reference orbit arrived damaged; use one build of hadal on all machines");
  return trace;
}

}  // namespace hadal::detail
