// Byte 0 of the file is locked for a moment by a run that comes, goes or takes its turn. A run that shares holds a read
// lock on the one later byte that its group's fingerprint picks; one that does not holds a write lock on them all.
#include "engine/storage/output_lock.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <cerrno>
#include <limits>
#include <utility>

#include "engine/storage/bytes.hpp"
#include "engine/text/text.hpp"
#include "hadal/errors.hpp"

namespace hadal::detail {
namespace {

constexpr off_t to_the_end = 0;  // As a length.

struct flock byte_range(int type, off_t first, off_t length) {
  struct flock range {};
  range.l_type = static_cast<short>(type);
  range.l_whence = SEEK_SET;
  range.l_start = first;
  range.l_len = length;
  return range;
}

bool lock_bytes(const FileHandle& file, int type, off_t first, off_t length) {
  struct flock range = byte_range(type, first, length);
  int result = 0;
  while ((result = fcntl(file.get(), F_OFD_SETLKW, &range)) != 0 && errno == EINTR) {
  }
  return result == 0;
}

bool others_hold(const FileHandle& file, off_t first, off_t length) {
  struct flock range = byte_range(F_WRLCK, first, length);
  return fcntl(file.get(), F_OFD_GETLK, &range) == 0 && range.l_type != F_UNLCK;
}

bool begin_turn(const FileHandle& file) { return lock_bytes(file, F_WRLCK, 0, 1); }
void end_turn(const FileHandle& file) { lock_bytes(file, F_UNLCK, 0, 1); }

off_t byte_of(const std::string& sharers) {
  constexpr std::uint64_t bytes = std::numeric_limits<off_t>::max() / 2;
  return static_cast<off_t>(2 + std::stoull(fingerprint_of(sharers), nullptr, 16) % bytes);
}

}  // namespace

OutputLock::OutputLock(std::filesystem::path file, const std::string& output, const std::optional<std::string>& sharers)
    : path_(std::move(file)) {
  do {
    file_ = FileHandle(open(path_.c_str(), O_RDWR | O_CREAT | O_NOFOLLOW | O_CLOEXEC, 0666));
    // NFS says ESTALE of a file that another machine has removed.
    if (!file_ || (!begin_turn(file_) && errno != ESTALE)) return;
  } while (!file_.is_at(path_));
  const off_t own = sharers ? byte_of(*sharers) : 0;
  if (others_hold(file_, own + 1, to_the_end) || (sharers && others_hold(file_, 1, own - 1))) {
    throw InputError(printable(output) + (sharers ? ": a run of another scene or other settings" : ": another run") +
                     " is still writing it; wait, or name another output");
  }
  if (sharers) {
    lock_bytes(file_, F_RDLCK, own, 1);
  } else {
    lock_bytes(file_, F_WRLCK, 1, to_the_end);
  }
  end_turn(file_);
}

OutputLock::~OutputLock() {
  if (!file_) return;
  begin_turn(file_);
  if (!others_hold(file_, 1, to_the_end) && file_.is_at(path_)) unlink(path_.c_str());
}

// If the work throws, the turn ends with the lock.
void OutputLock::in_turn(const std::function<void()>& work) const {
  begin_turn(file_);
  work();
  end_turn(file_);
}

}  // namespace hadal::detail
