#include "engine/reference/reference.hpp"

#include <fmt/format.h>
#include <tbb/parallel_pipeline.h>

#include <algorithm>

#include "engine/stopwatch.hpp"

namespace hadal {
namespace {

// A point meets a few skips near the edge of their validity, and their errors add up.
constexpr double skips_per_tolerance = 8;
constexpr std::size_t stretches_in_flight = 4;

// Short enough to take well under a second, since cancelling waits for it.
std::size_t stretch_length(std::int64_t bits) {
  return static_cast<std::size_t>(std::clamp<std::int64_t>((std::int64_t{1} << 24) / bits, 2, 8192));
}

struct Digest {
  std::vector<OrbitPoint> waypoints;
  std::vector<Graze> grazes;
  std::vector<Leaf> leaves;
};

template <class T>
void append(std::vector<T>& all, const std::vector<T>& more) {
  all.insert(all.end(), more.begin(), more.end());
}

// A vector that grows holds three times its contents for a moment.
void check_memory(const Orbit& orbit, std::size_t leaves, const Job& job) {
  const std::size_t bytes = 3 * (orbit.waypoints.size() * sizeof(OrbitPoint) + orbit.grazes.size() * sizeof(Graze)) +
                            leaves * (sizeof(Leaf) + 2 * sizeof(Skip));
  if (bytes > static_cast<std::size_t>(job.memory)) {
    throw JobError(
        fmt::format("the reference orbit outgrew the memory after {} iterations; allow more or lower the limit",
                    orbit.waypoints.back().index));
  }
}

}  // namespace

Reference make_reference(const Viewport& viewport, const IterationSettings& iteration, std::int64_t limit,
                         const Job& job) {
  Stopwatch stopwatch;
  Reference reference;
  Orbit& orbit = reference.orbit;
  orbit.parameter = to_wide(viewport.centre).plain();
  Tracer tracer(viewport, iteration.escape, limit, job.instructions);
  std::deque<Leaf> leaves;

  // Only tracing is serial: other threads digest each stretch while the next is traced.
  const auto trace = [&](tbb::flow_control& flow) {
    job.throw_if_stopped();
    job.report(Phase::reference, tracer.progress());
    if (tracer.ending() != Ending::unfinished) flow.stop();
    return tracer.trace(stretch_length(viewport.bits));
  };
  const auto digest = [&](const Stretch& stretch) {
    return Digest{choose_waypoints(orbit.parameter, stretch.first, stretch.points), stretch.grazes,
                  make_leaves(stretch, iteration.escape)};
  };
  const auto collect = [&](const Digest& part) {
    append(orbit.waypoints, part.waypoints);
    append(orbit.grazes, part.grazes);
    leaves.insert(leaves.end(), part.leaves.begin(), part.leaves.end());
    check_memory(orbit, leaves.size(), job);
  };
  tbb::parallel_pipeline(stretches_in_flight,
                         tbb::make_filter<void, Stretch>(tbb::filter_mode::serial_in_order, trace) &
                             tbb::make_filter<Stretch, Digest>(tbb::filter_mode::parallel, digest) &
                             tbb::make_filter<Digest, void>(tbb::filter_mode::serial_in_order, collect));
  orbit.waypoints.push_back(tracer.current());
  reference.ending = tracer.ending();
  reference.lever = viewport.reach() + tracer.nucleus_distance();
  reference.orbit_seconds = stopwatch.lap();

  const SkipBounds bounds{viewport.pixel, viewport.reach(),
                          std::min(iteration.tolerance / (reference.lever * skips_per_tolerance), 0x1p-20)};
  reference.skips = make_skip_table(leaves, tracer.current(), bounds, job);
  reference.table_seconds = stopwatch.lap();
  job.report(Phase::reference, 1);
  return reference;
}

}  // namespace hadal
