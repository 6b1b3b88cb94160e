#include "engine/reference/checkpoint.hpp"

#include <fmt/core.h>

#include "engine/cache_entry.hpp"

namespace hadal::detail {
namespace {

// Raise it with any change to these values or to how they are computed; older entries are then recomputed.
constexpr int cache_version = 3;

std::uintmax_t size_of(const std::string& key, const Checkpoint& checkpoint) {
  return 2 * key.size() + checkpoint.orbit.waypoints.size() * sizeof(Waypoint) +
         checkpoint.orbit.grazes.size() * sizeof(Graze) + checkpoint.leaves.size() * sizeof(Leaf) + 1024;
}

}  // namespace

void write_orbit(const Orbit& orbit, const std::deque<Leaf>& leaves, RecordWriter& writer) {
  writer.value(orbit.parameter);
  writer.values(orbit.waypoints);
  writer.values(orbit.grazes);
  writer.values(leaves);
}

void read_orbit(RecordReader& reader, Orbit& orbit, std::deque<Leaf>& leaves) {
  orbit.parameter = reader.value<Complex>();
  orbit.waypoints = reader.values<std::deque<Waypoint>>();
  orbit.grazes = reader.values<std::vector<Graze>>();
  leaves = reader.values<std::deque<Leaf>>();
}

std::string checkpoint_key(const Viewport& viewport, const Escape& escape, InstructionSet instructions) {
  return fmt::format("hadal orbit {} {} {} re {} im {} height {:a} {} bits {} radius {:a} norm {}", cache_version,
                     sizeof(Leaf), name_of(instructions), exact_text(viewport.centre.re),
                     exact_text(viewport.centre.im), viewport.span.mantissa(), viewport.span.exponent(), viewport.bits,
                     escape.radius, static_cast<int>(escape.norm));
}

std::optional<Checkpoint> load_checkpoint(const std::string& key, const Job& job) {
  Checkpoint checkpoint;
  const auto read = [&](RecordReader& reader) {
    read_orbit(reader, checkpoint.orbit, checkpoint.leaves);
    checkpoint.tracer.trail = reader.value<Trail>();
    checkpoint.tracer.z = read_exactly(reader);
  };
  if (!read_cache_entry(key, job, read)) return {};
  return checkpoint;
}

void save_checkpoint(const std::string& key, const Checkpoint& checkpoint, const Job& job) {
  write_cache_entry(key, size_of(key, checkpoint), job, [&](RecordWriter& writer) {
    write_orbit(checkpoint.orbit, checkpoint.leaves, writer);
    writer.value(checkpoint.tracer.trail);
    write_exactly(checkpoint.tracer.z, writer);
  });
}

}  // namespace hadal::detail
