#include "engine/reference/checkpoint.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <bit>
#include <fstream>
#include <memory>

#include "engine/image/output_file.hpp"
#include "engine/records.hpp"

namespace hadal {
namespace {

namespace fs = std::filesystem;

// Raise it with any change to these values or to how they are computed; older entries are then recomputed.
constexpr int cache_version = 1;
constexpr const char* extension = ".orbit";

std::string exact_text(const BigFloat& value) {
  char* text = nullptr;
  if (mpfr_asprintf(&text, "%Ra", value.get()) < 0) throw std::bad_alloc();
  return std::unique_ptr<char, decltype(&mpfr_free_str)>(text, mpfr_free_str).get();
}

fs::path entry_path(const std::string& key, const Cache& cache) {
  return cache.folder / (fingerprint_of(key) + extension);
}

// Four bits for each hexadecimal digit hold it exactly.
BigFloat from_exact_text(const std::string& text) {
  BigFloat value(0.0, 4 * static_cast<std::int64_t>(text.size()) + 4);
  mpfr_set_str(value.get(), text.c_str(), 16, MPFR_RNDN);
  return value;
}

std::uintmax_t size_of(const std::string& key, const Checkpoint& checkpoint) {
  return 2 * key.size() + checkpoint.orbit.waypoints.size() * sizeof(Waypoint) +
         checkpoint.orbit.grazes.size() * sizeof(Graze) + checkpoint.leaves.size() * sizeof(Leaf) + 1024;
}

// Drafts left by a killed process count too.
void make_room(const Cache& cache, const fs::path& replaced, std::uintmax_t needed) {
  std::vector<std::pair<fs::file_time_type, fs::path>> entries;
  for (const fs::directory_entry& entry : fs::directory_iterator(cache.folder)) {
    const fs::path& path = entry.path();
    const bool ours = path.extension() == extension || path.filename().string().starts_with(".hadal-");
    if (ours && path != replaced && entry.is_regular_file()) entries.emplace_back(entry.last_write_time(), path);
  }
  std::sort(entries.rbegin(), entries.rend());
  for (const auto& [time, path] : entries) {
    needed += fs::file_size(path);
    if (needed > cache.bytes) fs::remove(path);
  }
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

std::string checkpoint_key(const Viewport& viewport, const Escape& escape) {
  return fmt::format("hadal orbit {} {} {} re {} im {} height {:a} {} bits {} radius {:a} norm {}", cache_version,
                     sizeof(Leaf), std::endian::native == std::endian::little, exact_text(viewport.centre.re),
                     exact_text(viewport.centre.im), viewport.span.mantissa(), viewport.span.exponent(), viewport.bits,
                     escape.radius, static_cast<int>(escape.norm));
}

std::optional<Checkpoint> load_checkpoint(const std::string& key, const Job& job) {
  const fs::path path = entry_path(key, job.cache);
  std::error_code error;
  if (job.cache.folder.empty() || fs::file_size(path, error) > static_cast<std::uintmax_t>(job.memory)) return {};
  std::ifstream file(path, std::ios::binary);
  RecordReader reader(file);
  if (reader.values<std::string>() != key) return {};
  Checkpoint checkpoint;
  read_orbit(reader, checkpoint.orbit, checkpoint.leaves);
  checkpoint.tracer.trail = reader.value<Trail>();
  const auto re = reader.values<std::string>();
  const auto im = reader.values<std::string>();
  if (!reader.is_whole()) return {};
  checkpoint.tracer.z = {from_exact_text(re), from_exact_text(im)};
  fs::last_write_time(path, fs::file_time_type::clock::now(), error);
  return checkpoint;
}

void save_checkpoint(const std::string& key, const Checkpoint& checkpoint, const Job& job) {
  const Cache& cache = job.cache;
  if (cache.folder.empty() || size_of(key, checkpoint) > cache.bytes) return;
  try {
    const fs::path path = entry_path(key, cache);
    fs::create_directories(cache.folder);
    make_room(cache, path, size_of(key, checkpoint));
    OutputFile file(path, job.stop);
    RecordWriter writer([&file](std::string_view bytes) { file.write(std::as_bytes(std::span(bytes))); });
    writer.values(key);
    write_orbit(checkpoint.orbit, checkpoint.leaves, writer);
    writer.value(checkpoint.tracer.trail);
    writer.values(exact_text(checkpoint.tracer.z.re));
    writer.values(exact_text(checkpoint.tracer.z.im));
    writer.finish();
    file.commit();
  } catch (const fs::filesystem_error&) {
    return;
  } catch (const JobError&) {
    return;
  }
}

}  // namespace hadal
