#pragma once

#include <array>
#include <cmath>
#include <cstdint>
#include <filesystem>
#include <functional>
#include <limits>
#include <stop_token>
#include <string_view>

#include "engine/job/ranks.hpp"
#include "hadal/errors.hpp"
#include "precision/instruction_set.hpp"

namespace hadal::detail {

enum class Phase { reference, limit, colors, pixels, survey, frames };

inline std::string_view name_of(Phase phase) {
  constexpr std::array names{"reference", "limit", "colours", "pixels", "survey", "frames"};
  return names[static_cast<std::size_t>(phase)];
}

// Where slow work is kept: reference orbits, surveys of videos, and the steps of Newton's method.
struct Cache {
  std::filesystem::path folder;  // Empty for nowhere.
  std::uintmax_t bytes = std::uintmax_t{4} << 30;
  double seconds = 10;  // An orbit is saved when it has taken so long, and then as often.
};

// How a caller watches and bounds long work. The work runs on the threads of the caller's oneTBB arena.
struct Job {
  std::stop_token stop;
  // Gets the estimated share of a phase that is done, 0 to 1. It is called from any thread, one call at a time.
  std::function<void(Phase, double)> progress;
  // Bytes that the work may allocate.
  std::int64_t memory = std::numeric_limits<std::int64_t>::max();
  // May be lowered, but not raised.
  InstructionSet instructions = best_instruction_set();
  Cache cache{};
  // Gets what the user should know, though the work goes on.
  std::function<void(const std::string&)> on_warning{};
  // Only the drivers of a whole still or video use these.
  Ranks ranks{};

  void throw_if_stopped() const {
    if (stop.stop_requested()) throw Cancelled();
  }

  void report(Phase phase, double share) const {
    if (progress) progress(phase, share);
  }

  void warn(const std::string& message) const {
    if (on_warning && ranks.is_root()) on_warning(message);
  }
};

// The same job, reporting no progress.
inline Job unwatched(Job job) {
  job.progress = {};
  return job;
}

// A job that reports all its progress under this phase of the whole's, to which it refers.
inline Job with_phase(const Job& whole, Phase phase) {
  Job part = whole;
  part.progress = [&whole, phase](Phase /*own*/, double share) { whole.report(phase, share); };
  return part;
}

// A job whose progress runs from `start` to `end` of the whole's, to which it refers.
inline Job part_of(const Job& whole, double start, double end) {
  Job part = whole;
  part.progress = [&whole, start, end](Phase phase, double share) {
    whole.report(phase, std::lerp(start, end, share));
  };
  return part;
}

}  // namespace hadal::detail
