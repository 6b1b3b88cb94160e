#pragma once

#include <deque>
#include <optional>
#include <string>

#include "engine/job.hpp"
#include "engine/records.hpp"
#include "engine/reference/leaves.hpp"

namespace hadal::detail {

// A reference orbit up to the end of a whole stretch. Going on from here gives the same bytes as not having stopped.
struct Checkpoint {
  Orbit orbit;
  std::deque<Leaf> leaves;
  TracerState tracer;
};

void write_orbit(const Orbit& orbit, const std::deque<Leaf>& leaves, RecordWriter& writer);
void read_orbit(RecordReader& reader, Orbit& orbit, std::deque<Leaf>& leaves);

// Names all that a checkpoint depends on. The size of the image, the tolerance and the limit are not among that.
std::string checkpoint_key(const Viewport& viewport, const Escape& escape, InstructionSet instructions);

// Nothing if the job's cache has no such entry, or a damaged one.
std::optional<Checkpoint> load_checkpoint(const std::string& key, const Job& job);

// Makes room by removing the entries that were used longest ago. A cache that cannot be written is no error.
void save_checkpoint(const std::string& key, const Checkpoint& checkpoint, const Job& job);

}  // namespace hadal::detail
