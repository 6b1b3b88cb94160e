#pragma once

#include <cstddef>
#include <filesystem>
#include <functional>
#include <optional>
#include <span>
#include <stop_token>
#include <string>

namespace hadal {

// A file that appears whole or not at all. The bytes go to a draft in the same folder, which commit() renames and
// which is otherwise removed. Devices, pipes and "-", standard output, are written directly.
// Failures are JobErrors; a stop request removes the draft at once and makes further calls throw Cancelled.
class OutputFile {
 public:
  // Finds out whether the file can be written. No draft exists until the first bytes come, so a long job that is
  // killed leaves nothing behind.
  explicit OutputFile(const std::string& path, std::stop_token stop = {});
  OutputFile(const OutputFile&) = delete;
  OutputFile& operator=(const OutputFile&) = delete;
  ~OutputFile();

  // Optional, before the first write: exactly this many bytes will follow.
  void reserve(std::size_t size);
  void write(std::span<const std::byte> bytes);
  void commit();

 private:
  void choose_draft();
  void open_draft();
  void check(bool succeeded) const;

  std::string name_;
  std::stop_token stop_;
  std::filesystem::path target_;
  std::string draft_;  // Empty for a file that is written directly.
  int descriptor_ = -1;
  std::optional<std::stop_callback<std::function<void()>>> remove_on_stop_;
};

}  // namespace hadal
