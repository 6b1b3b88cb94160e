#include "engine/image/resume_file.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <utility>

#include "engine/bytes.hpp"
#include "engine/records.hpp"
#include "engine/text.hpp"
#include "hadal/errors.hpp"

namespace hadal::detail {
namespace {

constexpr std::string_view first_line = "hadal resume 1\n";
constexpr std::string_view first_words = "hadal resume ";
constexpr std::int32_t description_band = -1;
constexpr std::uint64_t record_head_size = 24;  // The checksum, the band, the seconds and the length.

}  // namespace

ResumeFile::ResumeFile(const std::string& path, std::string description)
    : path_(path), name_(printable(path)), description_(std::move(description)) {
  struct stat status {};
  if (stat(path.c_str(), &status) != 0) return;
  if (!S_ISREG(status.st_mode)) throw InputError(name_ + ": not a resume file, but in the place of one; move it away");
  descriptor_ = open(path.c_str(), O_RDWR | O_CLOEXEC);
  if (descriptor_ < 0) fail("write");
  try {
    lock();
    take_in();
  } catch (...) {
    close(descriptor_);
    throw;
  }
}

ResumeFile::~ResumeFile() {
  if (is_open()) close(descriptor_);
}

void ResumeFile::fail(const char* action) const {
  const int cause = errno;
  throw JobError(fmt::format("{}: cannot {}: {}", name_, action, error_text(cause)));
}

// A file system without locks is used all the same.
void ResumeFile::lock() {
  if (flock(descriptor_, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) {
    throw InputError(name_ + ": a render that is still running uses it; wait, or name another output");
  }
}

void ResumeFile::take_in() {
  const std::string start = read_at(0, first_line.size());
  // It may have been cut off within that line.
  if (!first_line.starts_with(start)) {
    throw InputError(name_ + (start.starts_with(first_words)
                                  ? ": its format is newer than this hadal; update hadal, or delete the file"
                                  : ": not a resume file, but in the place of one; move it away"));
  }
  std::uint64_t place = first_line.size();
  while (std::optional<Record> record = record_at(place)) {
    if ((record->band == description_band) != (end_ == 0)) break;
    const std::uint64_t start_of_record = std::exchange(place, place + record_head_size + record->bytes.size());
    if (record->band == description_band) {
      kept_description_ = std::move(record->bytes);
    } else {
      places_[record->band] = start_of_record;
    }
    seconds_ = record->seconds;
    end_ = place;
  }
}

// Fewer bytes at the end of the file, so that a damaged length takes no more memory than the file holds.
std::string ResumeFile::read_at(std::uint64_t place, std::uint64_t size) const {
  struct stat status {};
  if (fstat(descriptor_, &status) != 0) fail("read");
  const auto file_size = static_cast<std::uint64_t>(status.st_size);
  std::string bytes(std::min(size, file_size - std::min(place, file_size)), '\0');
  for (std::size_t done = 0; done < bytes.size();) {
    const ssize_t got = pread(descriptor_, &bytes[done], bytes.size() - done, static_cast<off_t>(place + done));
    if (got < 0) fail("read");
    if (got == 0) bytes.resize(done);
    done += static_cast<std::size_t>(got);
  }
  return bytes;
}

std::optional<ResumeFile::Record> ResumeFile::record_at(std::uint64_t place) const {
  const std::string head = read_at(place, record_head_size);
  if (head.size() < record_head_size) return {};
  std::string_view rest = head;
  const auto checksum = take_little_endian<std::uint32_t>(rest);
  const std::uint32_t of_head = checksum_of(rest);
  Record record{take_little_endian<std::int32_t>(rest), take_little_endian<double>(rest), {}};
  const auto length = take_little_endian<std::uint64_t>(rest);
  record.bytes = read_at(place + record_head_size, length);
  if (record.bytes.size() != length || checksum_of(record.bytes, of_head) != checksum) return {};
  return record;
}

std::string ResumeFile::read(int band) const {
  std::optional<Record> record = record_at(places_.at(band));
  if (!record) throw JobError(name_ + ": it was changed during the render");
  return std::move(record->bytes);
}

void ResumeFile::append(std::string_view bytes) {
  while (!bytes.empty()) {
    const ssize_t written = write(descriptor_, bytes.data(), bytes.size());
    if (written < 0) fail("write");
    bytes.remove_prefix(static_cast<std::size_t>(written));
  }
}

void ResumeFile::append_record(std::int32_t band, std::string_view bytes, double seconds) {
  // A torn tail goes first.
  const auto end = static_cast<off_t>(end_);
  if (ftruncate(descriptor_, end) != 0 || lseek(descriptor_, end, SEEK_SET) != end) fail("write");
  const std::string head = little_endian(band, seconds, std::uint64_t{bytes.size()});
  const std::string start =
      std::string(end_ == 0 ? first_line : "") + little_endian(checksum_of(bytes, checksum_of(head))) + head;
  append(start);
  append(bytes);
  end_ += start.size() + bytes.size();
}

void ResumeFile::begin() {
  if (!is_open()) {
    descriptor_ = open(path_.c_str(), O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    if (!is_open() && (errno == EEXIST || errno == ENAMETOOLONG)) return;
    if (!is_open()) fail("write");
    lock();
  }
  if (end_ > 0) return;
  append_record(description_band, description_, 0);
  kept_description_ = description_;
}

void ResumeFile::keep(int band, std::string_view piece, double seconds) {
  begin();
  if (!is_open()) return;
  const std::uint64_t place = end_;
  append_record(band, piece, seconds);
  places_[band] = place;
  seconds_ = seconds;
}

void ResumeFile::remove() {
  if (!is_open()) return;
  unlink(path_.c_str());
  close(std::exchange(descriptor_, -1));
  kept_description_.clear();
  places_.clear();
  end_ = 0;
  seconds_ = 0;
}

}  // namespace hadal::detail
