#include "engine/storage/file_system.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <climits>
#include <cstdio>

#include "engine/storage/bytes.hpp"
#include "engine/text/text.hpp"
#include "hadal/errors.hpp"

namespace hadal::detail {
namespace {

namespace fs = std::filesystem;

bool is_mount_point([[maybe_unused]] const fs::path& path) {
#ifdef STATX_ATTR_MOUNT_ROOT
  struct statx status {};
  return statx(AT_FDCWD, path.c_str(), 0, 0, &status) == 0 && (status.stx_attributes & STATX_ATTR_MOUNT_ROOT) != 0;
#else
  return false;
#endif
}

// What cannot be read, or lies on a file system that cannot sync, is left to the system.
void sync_entry(const fs::path& path, const fs::path& output) {
  const FileHandle file(open(path.c_str(), O_RDONLY | O_CLOEXEC));
  if (file && fsync(file.get()) != 0 && errno != EINVAL && errno != ENOTSUP) fail_to_write(output, errno);
}

// The target is emptied first, so that a copy that is killed half way is short, and is not taken for a whole file.
void copy_in_place(const fs::path& from, const fs::path& target) {
  const auto check = [&](bool succeeded) {
    if (!succeeded) fail_to_write(target, errno);
  };
  const FileHandle source(open(from.c_str(), O_RDONLY | O_CLOEXEC));
  struct stat status {};
  check(source && fstat(source.get(), &status) == 0);
  const FileHandle copy(open(target.c_str(), O_WRONLY | O_CLOEXEC));
  check(copy.get() >= 0);
#ifdef __linux__
  check(fallocate(copy.get(), FALLOC_FL_KEEP_SIZE, 0, status.st_size) == 0 || (errno != ENOSPC && errno != EDQUOT));
#endif
  check(ftruncate(copy.get(), 0) == 0);
  std::string block(std::size_t{1} << 20, '\0');
  for (off_t done = 0; done < status.st_size;) {
    const ssize_t got = pread(source.get(), block.data(), block.size(), done);
    check(got > 0);
    const ssize_t written = write(copy.get(), block.data(), static_cast<std::size_t>(got));
    check(written > 0);
    done += written;
  }
}

}  // namespace

FileHandle& FileHandle::operator=(FileHandle&& other) noexcept {
  std::swap(descriptor_, other.descriptor_);
  return *this;
}

FileHandle::~FileHandle() {
  if (descriptor_ >= 0) close(descriptor_);
}

bool FileHandle::is_at(const fs::path& path) const {
  struct stat own {};
  struct stat named {};
  return fstat(descriptor_, &own) == 0 && stat(path.c_str(), &named) == 0 && own.st_dev == named.st_dev &&
         own.st_ino == named.st_ino;
}

void fail_to_write(const fs::path& path, int cause) {
  throw JobError(fmt::format("{}: cannot write: {}", printable(path.native()), error_text(cause)));
}

void prepare_folder(const fs::path& folder) {
  std::error_code error;
  fs::create_directories(folder, error);
  if (error || access(folder.c_str(), W_OK | X_OK) != 0) fail_to_write(folder, error ? error.value() : errno);
}

fs::path work_folder(const fs::path& output) {
  if (access((output.parent_path() / ".").c_str(), W_OK) == 0 || !is_mount_point(output)) return output.parent_path();
  std::error_code error;
  const fs::path temporary = fs::temp_directory_path(error);
  return error ? output.parent_path() : temporary;
}

fs::path work_path(const fs::path& output, std::string_view suffix) {
  const fs::path folder = work_folder(output);
  const long limit = pathconf((folder / ".").c_str(), _PC_NAME_MAX);
  const auto longest = static_cast<std::size_t>(limit > 0 ? limit : NAME_MAX);
  std::string name = output.filename();
  if (name.size() + suffix.size() <= longest) return folder / name.append(suffix);
  const std::string end = fmt::format("-{}{}", fingerprint_of(name), suffix);
  std::size_t kept = longest > end.size() ? longest - end.size() : 0;
  while (kept > 0 && (name[kept] & 0xc0) == 0x80) --kept;  // A UTF-8 character stays whole.
  return folder / (name.substr(0, kept) + end);
}

void replace_file(const fs::path& from, const fs::path& target, Durability durability) {
  if (durability == Durability::synced) sync_entry(from, target);
  if (std::rename(from.c_str(), target.c_str()) == 0) {
    if (durability == Durability::synced) sync_entry(target.parent_path() / ".", target);
    return;
  }
  if (errno != EBUSY && errno != EXDEV) fail_to_write(target, errno);
  copy_in_place(from, target);
  if (durability == Durability::synced) sync_entry(target, target);
  unlink(from.c_str());
}

void sync_file(const fs::path& path) {
  sync_entry(path, path);
  sync_entry(path.parent_path() / ".", path);
}

}  // namespace hadal::detail
