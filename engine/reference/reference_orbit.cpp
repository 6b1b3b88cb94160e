#include "engine/reference/reference_orbit.hpp"

#include <fmt/core.h>
#include <tbb/parallel_pipeline.h>

#include <algorithm>
#include <array>
#include <atomic>

#include "engine/reference/bla_leaves.hpp"
#include "engine/reference/orbit_storage.hpp"

namespace hadal::detail {
namespace {

// One is being iterated, one collected, and two compressed.
constexpr std::size_t chunks_in_flight = 4;

// Long enough to be worth handing to another thread, and short enough that progress is reported every second.
std::size_t chunk_length(std::int64_t bits) {
  return static_cast<std::size_t>(std::clamp<std::int64_t>((std::int64_t{1} << 24) / bits, 2, longest_chunk));
}

// A chunk on its way through the pipeline.
struct ChunkInFlight {
  OrbitChunk chunk;
  std::optional<ReferenceIterator::State> state_after;  // Nothing for the last chunk.
  std::vector<Waypoint> waypoints;
  std::vector<BlaLeaf> leaves;
};

constexpr std::int64_t longest_orbit = Waypoint::last_index / 2;

// With the deques' bookkeeping, a vector's growth, and the BLA table to come.
std::int64_t bytes_needed(const ReferenceOrbit& orbit) {
  return static_cast<std::int64_t>(orbit.waypoints.size() * (sizeof(Waypoint) + 2) +
                                   orbit.grazes.size() * 3 * sizeof(Graze) + orbit.creases.size() * 3 * sizeof(Crease) +
                                   orbit.leaves.size() * (sizeof(BlaLeaf) + 2 * sizeof(BlaStep) + 32));
}

void check_size(const ReferenceOrbit& orbit, const Job& job) {
  const std::int64_t length = orbit.waypoints.back().index();
  if (length > longest_orbit) throw JobError("the reference orbit is too long; lower the limit");
  if (bytes_needed(orbit) <= job.memory) return;
  throw JobError(
      fmt::format("the reference orbit outgrew the memory after {} iterations; allow more or lower the limit", length));
}

// Whether an automatic limit should make do with the orbit so far. A quarter of the memory is left for the picture.
bool is_long_enough(const ReferenceOrbit& orbit, const ReferenceIterator::State& state, const Job& job) {
  return state.growth.seems_endless() || state.orbit.index > longest_orbit / 2 ||
         bytes_needed(orbit) > job.memory / 4 * 3;
}

void append(ReferenceOrbit& orbit, const ChunkInFlight& more) {
  orbit.waypoints.insert(orbit.waypoints.end(), more.waypoints.begin(), more.waypoints.end());
  orbit.grazes.insert(orbit.grazes.end(), more.chunk.grazes.begin(), more.chunk.grazes.end());
  orbit.creases.insert(orbit.creases.end(), more.chunk.creases.begin(), more.chunk.creases.end());
  orbit.leaves.insert(orbit.leaves.end(), more.leaves.begin(), more.leaves.end());
}

}  // namespace

ReferenceOrbit compute_reference_orbit(const Viewport& viewport, const IterationSettings& iteration, std::int64_t limit,
                                       const Job& job) {
  const Stopwatch stopwatch;
  ReferenceOrbit orbit{viewport, iteration};
  OrbitCheckpoint checkpoint(orbit, job);
  ReferenceIterator::State collected = checkpoint.load(orbit, limit);
  ReferenceIterator iterator(viewport, iteration, limit, job, collected);
  const Complex c = orbit.c();

  // Only iterating is serial: other threads compress each chunk and find its leaves meanwhile.
  // oneTBB leaks what waits in a pipeline that fails, so only pointers go through it.
  std::array<ChunkInFlight, chunks_in_flight> slots;
  std::size_t chunks = 0;
  std::atomic<bool> is_cut_off = false;
  const auto iterate = [&](tbb::flow_control& flow) {
    job.report(Phase::reference, iterator.progress());
    ChunkInFlight* const slot = &slots[chunks++ % slots.size()];
    if (is_cut_off || iterator.has_ended() || iterator.is_study_due()) {
      flow.stop();
    } else {
      slot->chunk = iterator.next_chunk(chunk_length(viewport.bits));
      slot->state_after = iterator.has_ended() ? std::nullopt : std::optional(iterator.state());
    }
    return slot;
  };
  const auto reduce = [&](ChunkInFlight* slot) {
    slot->waypoints = compress(iteration.formula, c, slot->chunk.first, slot->chunk.points);
    slot->leaves = make_leaves(slot->chunk, iteration);
    for (const BlaLeaf& pass : slot->chunk.skipped_passes) {
      slot->waypoints.emplace_back(pass.start);
      slot->leaves.push_back(pass);
    }
    return slot;
  };
  const auto collect = [&](const ChunkInFlight* slot) {
    if (is_cut_off) return;
    is_cut_off = !iteration.limit && slot->chunk.first > 0 && is_long_enough(orbit, collected, job);
    checkpoint.save_if_due(orbit, collected, is_cut_off || !slot->state_after);
    if (is_cut_off) {
      orbit.end = {slot->chunk.start(), Ending::limit};
      orbit.grazes.insert(orbit.grazes.end(), slot->chunk.grazes.begin(), slot->chunk.grazes.end());
      return;
    }
    append(orbit, *slot);
    if (slot->state_after) collected = *slot->state_after;
    check_size(orbit, job);
  };
  while (!is_cut_off && !iterator.has_ended()) {
    iterator.study_passes(orbit);
    tbb::parallel_pipeline(chunks_in_flight,
                           tbb::make_filter<void, ChunkInFlight*>(tbb::filter_mode::serial_in_order, iterate) &
                               tbb::make_filter<ChunkInFlight*, ChunkInFlight*>(tbb::filter_mode::parallel, reduce) &
                               tbb::make_filter<ChunkInFlight*, void>(tbb::filter_mode::serial_in_order, collect));
  }

  if (!is_cut_off) orbit.end = iterator.end();
  orbit.waypoints.emplace_back(orbit.end.point);
  orbit.seconds = stopwatch.seconds();
  return orbit;
}

EscapeMargin escape_margin(const IterationSettings& iteration, std::span<const Graze> grazes, const OrbitPoint& point,
                           const FloatExp& pixel) {
  const auto graze = std::ranges::lower_bound(grazes, point.index, {}, &Graze::index);
  if (graze == grazes.end() || graze->index != point.index) return escape_margin(iteration.escape, point.z);
  EscapeMargin margin = graze->margin;
  margin.clearance =
      margin.clearance - iteration.escape_bias(graze->derivative * pixel, static_cast<double>(point.index));
  return margin;
}

}  // namespace hadal::detail
