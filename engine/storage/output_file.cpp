#include "engine/storage/output_file.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstdlib>
#include <set>
#include <utility>

#include "engine/storage/bytes.hpp"
#include "engine/text/text.hpp"
#include "hadal/errors.hpp"

namespace hadal::detail {
namespace {

namespace fs = std::filesystem;

// Where a chain of symbolic links ends, even at a file that does not exist yet. Nothing if it leads to an open
// descriptor, as /dev/stdout does: the file behind that belongs to whoever opened it.
std::optional<fs::path> follow_links(fs::path path) {
  constexpr int max_links = 40;  // As in Linux.
  std::error_code ignored;
  for (int i = 0; i < max_links && fs::is_symlink(path, ignored); ++i) {
    if (fs::canonical(path.parent_path(), ignored).native().starts_with("/proc/")) return {};
    path = path.parent_path() / fs::read_symlink(path, ignored);
  }
  return path;
}

std::string path_of_descriptor(int descriptor) { return fmt::format("/proc/self/fd/{}", descriptor); }

constexpr std::string_view temporary_end = "-XXXXXX";  // mkostemp fills it in.

std::string temporary_start(const std::string& name) { return ".hadal-" + fingerprint_of(name); }

}  // namespace

OutputFile::OutputFile(const std::string& path, std::stop_token stop)
    : name_(path == "-" ? "standard output" : printable(path)), stop_(std::move(stop)) {
  if (path == "-") {
    descriptor_ = fcntl(STDOUT_FILENO, F_DUPFD_CLOEXEC, 0);
    check(descriptor_ >= 0);
    return;
  }
  struct stat earlier {};
  const bool exists = stat(path.c_str(), &earlier) == 0;
  check(exists ? access(path.c_str(), W_OK) == 0 : errno == ENOENT);
  const std::optional<fs::path> target = follow_links(path);
  if (target && (!exists || S_ISREG(earlier.st_mode))) {
    target_ = *target;
    choose_temporary();
  } else {
    descriptor_ = open(path.c_str(), O_WRONLY | O_APPEND | O_CLOEXEC);
    check(descriptor_ >= 0);
  }
}

OutputFile::~OutputFile() {
  if (descriptor_ >= 0) close(descriptor_);
  if (!temporary_.empty()) unlink(temporary_.c_str());
}

void OutputFile::choose_temporary() {
  temporary_ = work_folder(target_) / temporary_start(target_.filename()).append(temporary_end);
  const int probe = mkostemp(temporary_.data(), O_CLOEXEC);
  check(probe >= 0);
  close(probe);
  unlink(temporary_.c_str());
  remove_on_stop_.emplace(stop_, [this] { unlink(temporary_.c_str()); });
}

bool OutputFile::open_nameless_temporary() {
#ifdef O_TMPFILE
  descriptor_ = open((fs::path(temporary_).parent_path() / ".").c_str(), O_WRONLY | O_TMPFILE | O_CLOEXEC, 0666);
  // It can be given a name only through /proc.
  if (descriptor_ >= 0 && access(path_of_descriptor(descriptor_).c_str(), F_OK) != 0) {
    close(std::exchange(descriptor_, -1));
  }
#endif
  return descriptor_ >= 0;
}

void OutputFile::open_temporary() {
  if (descriptor_ >= 0) return;
  nameless_ = open_nameless_temporary();
  if (!nameless_) descriptor_ = open(temporary_.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
  check(descriptor_ >= 0);
  struct stat earlier {};
  if (stat(target_.c_str(), &earlier) == 0) fchmod(descriptor_, earlier.st_mode & 0777);
}

// Unless its blocks are allocated, ext4 flushes a file that is renamed over another: 5 ms for 16 MB.
void OutputFile::reserve(std::size_t size) {
  if (is_stream()) return;
  open_temporary();
  // Asking first spares other programs a moment with no room at all.
  struct statvfs disk {};
  const bool known = fstatvfs(descriptor_, &disk) == 0 && disk.f_blocks > 0;
  errno = ENOSPC;
  check(!known || size <= disk.f_bfree * disk.f_frsize);
  rlimit largest{RLIM_INFINITY, RLIM_INFINITY};
  getrlimit(RLIMIT_FSIZE, &largest);
  errno = EFBIG;
  check(size <= largest.rlim_cur);
#ifdef __linux__
  // A file system that cannot do this is written all the same.
  check(fallocate(descriptor_, FALLOC_FL_KEEP_SIZE, 0, static_cast<off_t>(size)) == 0 || errno != ENOSPC);
#endif
}

void OutputFile::write(std::span<const std::byte> bytes) {
  constexpr std::size_t between_stop_checks = std::size_t{32} << 20;  // A third of a second at 100 MB/s.
  open_temporary();
  while (!bytes.empty()) {
    if (stop_.stop_requested()) throw Cancelled();
    const ssize_t written = ::write(descriptor_, bytes.data(), std::min(bytes.size(), between_stop_checks));
    check(written >= 0 || errno == EINTR);
    if (written > 0) bytes = bytes.subspan(static_cast<std::size_t>(written));
  }
}

void OutputFile::rewrite_start(std::string_view bytes) {
  check(lseek(descriptor_, 0, SEEK_SET) == 0);
  write(bytes);
  check(lseek(descriptor_, 0, SEEK_END) >= 0);
}

void OutputFile::commit(Durability durability) {
  if (stop_.stop_requested()) throw Cancelled();
  open_temporary();
  if (nameless_) {
    // The slow part of syncing is done while a kill still leaves nothing behind.
    if (durability == Durability::synced) check(fdatasync(descriptor_) == 0 || errno == EINVAL || errno == ENOTSUP);
    check(linkat(AT_FDCWD, path_of_descriptor(descriptor_).c_str(), AT_FDCWD, temporary_.c_str(), AT_SYMLINK_FOLLOW) ==
          0);
  }
  check(close(std::exchange(descriptor_, -1)) == 0);
  if (is_stream()) return;
  try {
    replace_file(temporary_, target_, durability);
  } catch (const JobError&) {
    if (stop_.stop_requested()) throw Cancelled();
    throw;
  }
}

void OutputFile::remove_other_temporaries() const {
  const fs::path temporary = temporary_;
  if (!is_stream()) remove_temporaries(temporary.parent_path(), {target_.filename()}, temporary.filename());
}

void OutputFile::check(bool succeeded) const {
  if (succeeded) return;
  const int cause = errno;
  if (stop_.stop_requested()) throw Cancelled();
  throw JobError(fmt::format("{}: cannot write: {}", name_, error_text(cause)));
}

void write_file(const fs::path& path, std::string_view bytes, const std::stop_token& stop) {
  OutputFile file(path, stop);
  file.write(bytes);
  file.commit();
}

void remove_temporaries(const fs::path& folder, const std::vector<std::string>& names, const fs::path& spared) {
  std::set<std::string> starts;
  for (const std::string& name : names) starts.insert(temporary_start(name));
  std::error_code ignored;
  for (const fs::path& path : fs::directory_iterator(folder / ".", ignored)) {
    const std::string name = path.filename();
    if (name != spared && starts.contains(name.substr(0, name.size() - temporary_end.size()))) unlink(path.c_str());
  }
}

}  // namespace hadal::detail
