#include "engine/reference/orbit_storage.hpp"

#include <fmt/core.h>

#include <sstream>

#include "engine/scene/identity.hpp"
#include "engine/storage/cache_entry.hpp"
#include "hadal/errors.hpp"

namespace hadal::detail {
namespace {

// Raise it with any change to how orbits or leaves are computed or stored; older entries are then recomputed.
constexpr int cache_version = 7;
// Saving takes at most this share of the time.
constexpr double saving_share = 1.0 / 20;

std::string cache_key(const ReferenceOrbit& orbit, InstructionSet instructions) {
  const Viewport& viewport = orbit.viewport;
  return fmt::format("hadal orbit {} {} {} re {} im {} height {:a} {} bits {} phase {}\n{}", cache_version,
                     sizeof(BlaLeaf), name_of(instructions), exact_text(viewport.centre.re),
                     exact_text(viewport.centre.im), viewport.span.mantissa(), viewport.span.exponent(), viewport.bits,
                     orbit.iteration.formula.phase_at(0), orbit_identity(orbit.iteration));
}

void write_lists(const ReferenceOrbit& orbit, RecordWriter& writer) {
  writer.values(orbit.waypoints);
  writer.values(orbit.grazes);
  writer.values(orbit.creases);
  writer.values(orbit.leaves);
}

void read_lists(RecordReader& reader, ReferenceOrbit& orbit) {
  orbit.waypoints = reader.values<std::deque<Waypoint>>();
  orbit.grazes = reader.values<std::vector<Graze>>();
  orbit.creases = reader.values<std::vector<Crease>>();
  orbit.leaves = reader.values<std::deque<BlaLeaf>>();
}

void write_passes(const Passes& passes, RecordWriter& writer) {
  writer.value(passes.deepest_dip);
  writer.values(passes.tallies);
  writer.value(passes.series.size());
  for (const auto& series : passes.series) {
    writer.value(series->shape);
    for (const BigComplex& coefficient : series->coefficients) write_exactly(coefficient, writer);
  }
}

Passes read_passes(RecordReader& reader) {
  Passes passes{reader.value<std::int64_t>(), reader.values<std::vector<PassTally>>(), {}};
  for (auto count = reader.value<std::size_t>(); count > 0 && !reader.has_ended(); --count) {
    PassSeries series{reader.value<PassShape>(), {}};
    while (series.coefficients.size() < series.shape.terms && !reader.has_ended()) {
      series.coefficients.push_back(with_bits(read_exactly(reader), series.shape.bits));
    }
    passes.series.push_back(std::make_shared<const PassSeries>(std::move(series)));
  }
  return passes;
}

}  // namespace

OrbitCheckpoint::OrbitCheckpoint(const ReferenceOrbit& orbit, const Job& job)
    : key_(cache_key(orbit, job.instructions)), job_(job), interval_(job.cache.seconds) {}

ReferenceIterator::State OrbitCheckpoint::load(ReferenceOrbit& orbit, std::int64_t limit) {
  ReferenceOrbit cached = orbit;
  ReferenceIterator::State state;
  const auto read = [&](RecordReader& reader) {
    read_lists(reader, cached);
    state = {{reader.value<std::int64_t>(), read_exactly(reader), reader.value<ComplexExp>(),
              reader.value<ComplexExp>(), reader.value<std::int64_t>() != 0, reader.value<ComplexExp>()},
             reader.value<GrowthRecord>(),
             read_passes(reader)};
  };
  if (!read_cache_entry(key_, job_, read)) return {};
  saved_index_ = state.orbit.index;
  if (saved_index_ >= limit || (state.growth.seems_endless() && !orbit.iteration.limit)) return {};
  orbit = std::move(cached);
  orbit.cached_iterations = saved_index_;
  return state;
}

void OrbitCheckpoint::save_if_due(const ReferenceOrbit& orbit, const ReferenceIterator::State& state,
                                  bool is_last_chance) {
  const bool is_due = since_save_.seconds() >= interval_ || (is_last_chance && saved_index_ > 0);
  if (state.orbit.index <= saved_index_ || !is_due) return;
  since_save_.lap();
  // No coefficient is longer than the centre, which is in the key. The few other numbers take under 1024 bytes.
  std::uintmax_t bytes = 2 * key_.size() + static_cast<std::size_t>(state.orbit.exact.re.bits()) + orbit.list_bytes() +
                         state.passes.tallies.size() * sizeof(PassTally) + 1024;
  for (const auto& series : state.passes.series) bytes += sizeof(PassShape) + series->shape.terms * key_.size();
  write_cache_entry(key_, bytes, job_, [&](RecordWriter& writer) {
    write_lists(orbit, writer);
    writer.value(state.orbit.index);
    write_exactly(state.orbit.exact, writer);
    for (const ComplexExp& number : {state.orbit.z, state.orbit.derivative}) writer.value(number);
    writer.value(std::int64_t{state.orbit.is_narrow ? 1 : 0});
    writer.value(state.orbit.conjugate_derivative);
    writer.value(state.growth);
    write_passes(state.passes, writer);
  });
  interval_ = std::max(job_.cache.seconds, since_save_.lap() / saving_share);
  saved_index_ = state.orbit.index;
}

std::string orbit_bytes(const ReferenceOrbit& orbit) {
  std::string bytes;
  RecordWriter writer(bytes);
  write_lists(orbit, writer);
  writer.value(orbit.end);
  writer.finish();
  return bytes;
}

ReferenceOrbit orbit_from_bytes(const std::string& bytes, const Viewport& viewport,
                                const IterationSettings& iteration) {
  std::istringstream stream(bytes);
  RecordReader reader(stream);
  ReferenceOrbit orbit{viewport, iteration};
  read_lists(reader, orbit);
  orbit.end = reader.value<ReferenceEnd>();
  if (!reader.is_whole()) throw JobError("the reference orbit arrived damaged; use one build of hadal on all machines");
  return orbit;
}

}  // namespace hadal::detail
