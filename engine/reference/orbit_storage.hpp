#pragma once

#include "engine/job/stopwatch.hpp"
#include "engine/reference/reference_iterator.hpp"

namespace hadal::detail {

// Keeps an unfinished orbit in the job's cache: at intervals once it has proved slow, and just before its last chunk.
// A cache that cannot be written is no error.
class OrbitCheckpoint {
 public:
  // The orbit has its viewport and its settings, and nothing else yet.
  OrbitCheckpoint(const ReferenceOrbit& orbit, const Job& job);

  // Gives the orbit what the cache has of it, and returns the state to go on from. An entry that is damaged or that
  // passes the end is not used: a longer orbit would serve, but would not give the same bytes.
  ReferenceIterator::State load(ReferenceOrbit& orbit, std::int64_t limit);
  void save_if_due(const ReferenceOrbit& orbit, const ReferenceIterator::State& state, bool is_last_chance);

 private:
  std::string key_;
  const Job& job_;
  std::int64_t saved_index_ = 0;
  double interval_;
  Stopwatch since_save_;
};

// A whole orbit for another process of the same program, which has the viewport and the settings.
std::string orbit_bytes(const ReferenceOrbit& orbit);
ReferenceOrbit orbit_from_bytes(const std::string& bytes, const Viewport& viewport, const IterationSettings& iteration);

}  // namespace hadal::detail
