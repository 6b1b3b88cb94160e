#pragma once

#include <filesystem>
#include <string>
#include <string_view>
#include <utility>

// Failures are JobErrors that name the file.

namespace hadal::detail {

// Owns a descriptor, or none if it is negative.
class FileHandle {
 public:
  explicit FileHandle(int descriptor = -1) : descriptor_(descriptor) {}
  FileHandle(FileHandle&& other) noexcept : descriptor_(std::exchange(other.descriptor_, -1)) {}
  FileHandle& operator=(FileHandle&& other) noexcept;
  ~FileHandle();

  explicit operator bool() const { return descriptor_ >= 0; }
  [[nodiscard]] int get() const { return descriptor_; }
  // Whether the path still leads to this file. A lock on a file that has been removed keeps nobody out.
  [[nodiscard]] bool is_at(const std::filesystem::path& path) const;

 private:
  int descriptor_;
};

// A synced file outlasts a power cut. That takes milliseconds, so it is only for a result whose kept work is deleted.
enum class Durability { cached, synced };

[[noreturn]] void fail_to_write(const std::filesystem::path& path, int cause);

// Makes a folder unless it exists, and finds out whether it can be written.
void prepare_folder(const std::filesystem::path& folder);

// Where an output's temporary files and kept work go. That is its own folder, unless the output is mounted into a
// folder that cannot be written, as in a container; it is then the folder for temporary files.
std::filesystem::path work_folder(const std::filesystem::path& output);

// The output's name and the suffix, in its work folder. A name that would be too long ends in its fingerprint instead.
std::filesystem::path work_path(const std::filesystem::path& output, std::string_view suffix);

// Moves a file onto the target. A mount point cannot be replaced, so the bytes are copied into it, once there is room.
void replace_file(const std::filesystem::path& from, const std::filesystem::path& target, Durability durability);

// Waits until the file's bytes and its name are on the disk.
void sync_file(const std::filesystem::path& path);

}  // namespace hadal::detail
