#include "engine/image_files/resume_file.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <set>
#include <utility>

#include "engine/storage/bytes.hpp"
#include "engine/storage/records.hpp"
#include "engine/text/text.hpp"
#include "hadal/errors.hpp"

namespace hadal::detail {
namespace {

constexpr std::string_view first_line = "hadal resume 1\n";
constexpr std::string_view first_words = "hadal resume ";
constexpr std::int32_t description_band = -1;
constexpr std::uint64_t record_head_size = 24;  // The checksum, the band, the seconds and the length.

constexpr const char* in_use = ": a render that is still running uses it; wait, or name another output";

std::string record_head(std::int32_t band, std::string_view bytes, double seconds) {
  const std::string head = little_endian(band, seconds, std::uint64_t{bytes.size()});
  return little_endian(checksum_of(bytes, checksum_of(head))) + head;
}

}  // namespace

ResumeFile::ResumeFile(const std::string& path, std::string description)
    : path_(path), name_(printable(path)), description_(std::move(description)) {
  struct stat status {};
  if (stat(path.c_str(), &status) != 0) return;
  if (!S_ISREG(status.st_mode)) throw InputError(name_ + ": not a resume file, but in the place of one; move it away");
  if (open_and_lock(0)) {
    take_in();
  } else if (errno != ENOENT) {
    fail("write");
  }
}

void ResumeFile::fail(const char* action) const {
  const int cause = errno;
  throw JobError(fmt::format("{}: cannot {}: {}", name_, action, error_text(cause)));
}

// A file system without locks is used all the same. The render that had the lock before may have removed the file.
bool ResumeFile::open_and_lock(int flags) {
  while (!is_open()) {
    FileHandle file(open(path_.c_str(), flags | O_RDWR | O_CLOEXEC, 0666));
    if (!file) return false;
    if (flock(file.get(), LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) throw InputError(name_ + in_use);
    if (file.is_at(path_)) file_ = std::move(file);
  }
  return true;
}

// A damaged record is still known for this render's if its text or its head, with the checksum, is as it would write
// it.
bool ResumeFile::take_in_description() {
  const std::size_t text_place = first_line.size() + record_head_size;
  std::optional<Record> record = record_at(first_line.size());
  if (record && record->is_sound && record->band == description_band) {
    kept_description_ = std::move(record->bytes);
  } else if (const std::string text = read_at(text_place, description_.size());
             !text.empty() && text.size() == description_.size() &&
             (text == description_ ||
              read_at(first_line.size(), record_head_size) == record_head(description_band, description_, 0))) {
    kept_description_ = description_;
  } else {
    return false;
  }
  end_ = text_place + kept_description_.size();
  return true;
}

void ResumeFile::take_in() {
  const std::string start = read_at(0, first_line.size());
  const bool is_described = take_in_description();
  // That line may have been cut off, or damaged.
  if (!first_line.starts_with(start) && start.starts_with(first_words)) {
    throw InputError(name_ + ": its format is newer than this hadal; update hadal, or delete the file");
  }
  if (!first_line.starts_with(start) && !is_described) {
    throw InputError(name_ + ": not a resume file, but in the place of one; move it away");
  }
  std::set<int> damaged;
  for (std::uint64_t place = end_; is_described;) {
    const std::optional<Record> record = record_at(place);
    // Zeros would pass for an endless row of empty records.
    if (!record || (!record->is_sound && record->bytes.empty())) break;
    const std::uint64_t start_of_record = std::exchange(place, place + record_head_size + record->bytes.size());
    if (!record->is_sound || record->band == description_band) {
      damaged.insert(record->band);
      continue;
    }
    places_[record->band] = start_of_record;
    seconds_ = record->seconds;
    end_ = place;
  }
  was_damaged_ = !read_at(end_, 1).empty() || !std::ranges::all_of(damaged, [&](int band) { return has(band); });
}

// Fewer bytes at the end of the file, so that a damaged length takes no more memory than the file holds.
std::string ResumeFile::read_at(std::uint64_t place, std::uint64_t size) const {
  struct stat status {};
  if (fstat(file_.get(), &status) != 0) fail("read");
  const auto file_size = static_cast<std::uint64_t>(status.st_size);
  std::string bytes(std::min(size, file_size - std::min(place, file_size)), '\0');
  for (std::size_t done = 0; done < bytes.size();) {
    const ssize_t got = pread(file_.get(), &bytes[done], bytes.size() - done, static_cast<off_t>(place + done));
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
  Record record{take_little_endian<std::int32_t>(rest), take_little_endian<double>(rest), {}, false};
  const auto length = take_little_endian<std::uint64_t>(rest);
  record.bytes = read_at(place + record_head_size, length);
  if (record.bytes.size() != length) return {};
  record.is_sound = checksum_of(record.bytes, of_head) == checksum;
  return record;
}

std::string ResumeFile::read(int band) const {
  std::optional<Record> record = record_at(places_.at(band));
  if (!record || !record->is_sound) throw JobError(name_ + ": it was changed during the render");
  return std::move(record->bytes);
}

void ResumeFile::append(std::string_view bytes) {
  while (!bytes.empty()) {
    const ssize_t written = write(file_.get(), bytes.data(), bytes.size());
    if (written < 0) fail("write");
    bytes.remove_prefix(static_cast<std::size_t>(written));
  }
}

void ResumeFile::append_record(std::int32_t band, std::string_view bytes, double seconds) {
  // A torn tail goes first.
  const auto end = static_cast<off_t>(end_);
  if (ftruncate(file_.get(), end) != 0 || lseek(file_.get(), end, SEEK_SET) != end) fail("write");
  const std::string start = std::string(end_ == 0 ? first_line : "") + record_head(band, bytes, seconds);
  append(start);
  append(bytes);
  end_ += start.size() + bytes.size();
}

void ResumeFile::begin() {
  if (!open_and_lock(O_CREAT | O_EXCL)) {
    if (errno != EEXIST) fail("write");
    throw InputError(name_ + ": another render has begun it since this one started; name another output");
  }
  if (end_ > 0) return;
  append_record(description_band, description_, 0);
  kept_description_ = description_;
}

void ResumeFile::keep(int band, std::string_view piece, double seconds) {
  begin();
  const std::uint64_t place = end_;
  append_record(band, piece, seconds);
  places_[band] = place;
  seconds_ = seconds;
}

void ResumeFile::remove() {
  if (!is_open()) return;
  unlink(path_.c_str());
  file_ = FileHandle();
  kept_description_.clear();
  places_.clear();
  end_ = 0;
  seconds_ = 0;
}

}  // namespace hadal::detail
