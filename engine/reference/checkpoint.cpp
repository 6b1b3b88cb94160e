#include "engine/reference/checkpoint.hpp"

#include <fmt/format.h>
#include <libdeflate.h>

#include <algorithm>
#include <bit>
#include <fstream>
#include <memory>
#include <type_traits>

#include "engine/image/output_file.hpp"

// An entry is the key, the values as they lie in memory, and a CRC-32 of both.

namespace hadal {
namespace {

namespace fs = std::filesystem;

// Raise it with any change to these values or to how they are computed; older entries are then recomputed.
constexpr int cache_version = 1;
constexpr std::size_t piece_bytes = 1 << 20;
constexpr const char* extension = ".orbit";

std::string exact_text(const BigFloat& value) {
  char* text = nullptr;
  if (mpfr_asprintf(&text, "%Ra", value.get()) < 0) throw std::bad_alloc();
  return std::unique_ptr<char, decltype(&mpfr_free_str)>(text, mpfr_free_str).get();
}

fs::path entry_path(const std::string& key, const Cache& cache) {
  return cache.folder / fmt::format("{:08x}{:08x}{}", libdeflate_crc32(0, key.data(), key.size()),
                                    libdeflate_adler32(1, key.data(), key.size()), extension);
}

class Writer {
 public:
  Writer(const fs::path& path, const Job& job) : file_(path, job.stop) {}

  template <class T>
  void value(const T& value) {
    static_assert(std::is_trivially_copyable_v<T>);
    piece_.append(reinterpret_cast<const char*>(&value), sizeof value);
    if (piece_.size() >= piece_bytes) flush();
  }

  template <class Values>
  void values(const Values& all) {
    value(all.size());
    for (const auto& one : all) value(one);
  }

  void commit() {
    flush();
    file_.write(std::as_bytes(std::span(&checksum_, 1)));
    file_.commit();
  }

 private:
  void flush() {
    checksum_ = libdeflate_crc32(checksum_, piece_.data(), piece_.size());
    file_.write(std::as_bytes(std::span(piece_)));
    piece_.clear();
  }

  OutputFile file_;
  std::string piece_;
  std::uint32_t checksum_ = 0;
};

class Reader {
 public:
  explicit Reader(const fs::path& path) : file_(path, std::ios::binary) {}

  template <class T>
  T value() {
    T result{};
    file_.read(reinterpret_cast<char*>(&result), sizeof result);
    checksum_ = libdeflate_crc32(checksum_, &result, sizeof result);
    return result;
  }

  // A damaged count takes no more memory than the file holds.
  template <class Values>
  Values values() {
    Values all;
    for (auto count = value<std::size_t>(); count > 0 && file_; --count) {
      all.push_back(value<typename Values::value_type>());
    }
    return all;
  }

  bool is_whole() {
    const std::uint32_t found = checksum_;
    return value<std::uint32_t>() == found && file_;
  }

 private:
  std::ifstream file_;
  std::uint32_t checksum_ = 0;
};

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
  Reader reader(path);
  if (reader.values<std::string>() != key) return {};
  Checkpoint checkpoint;
  checkpoint.orbit.parameter = reader.value<Complex>();
  checkpoint.orbit.waypoints = reader.values<std::deque<Waypoint>>();
  checkpoint.orbit.grazes = reader.values<std::vector<Graze>>();
  checkpoint.leaves = reader.values<std::deque<Leaf>>();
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
    Writer writer(path, job);
    writer.values(key);
    writer.value(checkpoint.orbit.parameter);
    writer.values(checkpoint.orbit.waypoints);
    writer.values(checkpoint.orbit.grazes);
    writer.values(checkpoint.leaves);
    writer.value(checkpoint.tracer.trail);
    writer.values(exact_text(checkpoint.tracer.z.re));
    writer.values(exact_text(checkpoint.tracer.z.im));
    writer.commit();
  } catch (const fs::filesystem_error&) {
    return;
  } catch (const JobError&) {
    return;
  }
}

}  // namespace hadal
