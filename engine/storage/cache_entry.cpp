#include "engine/storage/cache_entry.hpp"

#include <algorithm>
#include <fstream>
#include <memory>
#include <vector>

#include "engine/storage/output_file.hpp"

namespace hadal::detail {
namespace {

namespace fs = std::filesystem;

constexpr const char* extension = ".orbit";

fs::path entry_path(const std::string& key, const Cache& cache) {
  return cache.folder / (fingerprint_of(key) + extension);
}

// Four bits for each hexadecimal digit hold it exactly.
BigFloat from_exact_text(const std::string& text) {
  BigFloat value(0.0, 4 * static_cast<std::int64_t>(text.size()) + 4);
  mpfr_set_str(value.get(), text.c_str(), 16, MPFR_RNDN);
  return value;
}

// Temporary files left by a killed process count too. Other runs may remove any file meanwhile.
void make_room(const Cache& cache, const fs::path& replaced, std::uintmax_t needed) {
  std::vector<std::pair<fs::file_time_type, fs::path>> entries;
  std::error_code gone;
  for (const fs::directory_entry& entry : fs::directory_iterator(cache.folder)) {
    const fs::path& path = entry.path();
    const bool ours = path.extension() == extension || path.filename().string().starts_with(".hadal-");
    if (ours && path != replaced && entry.is_regular_file(gone))
      entries.emplace_back(entry.last_write_time(gone), path);
  }
  std::sort(entries.rbegin(), entries.rend());
  for (const auto& [time, path] : entries) {
    const std::uintmax_t size = fs::file_size(path, gone);
    if (gone) continue;
    needed += size;
    if (needed > cache.bytes) fs::remove(path, gone);
  }
}

}  // namespace

bool read_cache_entry(const std::string& key, const Job& job, const std::function<void(RecordReader&)>& read) {
  const fs::path path = entry_path(key, job.cache);
  std::error_code error;
  if (job.cache.folder.empty() || fs::file_size(path, error) > static_cast<std::uintmax_t>(job.memory)) return false;
  std::ifstream file(path, std::ios::binary);
  RecordReader reader(file);
  if (reader.values<std::string>() != key) return false;
  read(reader);
  if (!reader.is_whole()) return false;
  fs::last_write_time(path, fs::file_time_type::clock::now(), error);
  return true;
}

void write_cache_entry(const std::string& key, std::uintmax_t bytes, const Job& job,
                       const std::function<void(RecordWriter&)>& write) {
  const Cache& cache = job.cache;
  if (cache.folder.empty() || bytes > cache.bytes) return;
  try {
    const fs::path path = entry_path(key, cache);
    fs::create_directories(cache.folder);
    make_room(cache, path, bytes);
    OutputFile file(path, job.stop);
    RecordWriter writer([&file](std::string_view piece) { file.write(piece); });
    writer.values(key);
    write(writer);
    writer.finish();
    // A power cut must not take both an earlier checkpoint and the one that replaces it.
    file.commit(fs::exists(path) ? Durability::synced : Durability::cached);
  } catch (const fs::filesystem_error&) {
    return;
  } catch (const JobError&) {
    return;
  }
}

std::string exact_text(const BigFloat& value) {
  char* text = nullptr;
  if (mpfr_asprintf(&text, "%Ra", value.get()) < 0) throw std::bad_alloc();
  return std::unique_ptr<char, decltype(&mpfr_free_str)>(text, mpfr_free_str).get();
}

void write_exactly(const BigComplex& value, RecordWriter& writer) {
  writer.values(exact_text(value.re));
  writer.values(exact_text(value.im));
}

BigComplex read_exactly(RecordReader& reader) {
  return {from_exact_text(reader.values<std::string>()), from_exact_text(reader.values<std::string>())};
}

}  // namespace hadal::detail
