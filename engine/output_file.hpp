#pragma once

#include <cstddef>
#include <filesystem>
#include <functional>
#include <optional>
#include <span>
#include <stop_token>
#include <string>
#include <string_view>

namespace hadal::detail {

// A file that appears whole or not at all. The bytes go to a draft in the same folder, which commit() renames and
// which is otherwise removed. Devices, pipes and "-", standard output, are written directly.
// Failures are JobErrors; a stop request removes the draft at once and makes further calls throw Cancelled.
class OutputFile {
 public:
  // Finds out whether the file can be written. No draft exists until the first bytes come, and where the file system
  // allows it has no name until commit(), so a job that is killed leaves nothing behind.
  explicit OutputFile(const std::string& path, std::stop_token stop = {});
  OutputFile(const OutputFile&) = delete;
  OutputFile& operator=(const OutputFile&) = delete;
  ~OutputFile();

  // Optional, before the first write: exactly this many bytes will follow. It fails if there is no room for them.
  void reserve(std::size_t size);
  void write(std::span<const std::byte> bytes);
  void write(std::string_view bytes) { write(std::as_bytes(std::span(bytes))); }
  void commit();

  // Whether the bytes go straight to a device, a pipe or standard output.
  [[nodiscard]] bool is_stream() const { return draft_.empty(); }
  // Replaces the first bytes that were written. Not for a stream.
  void rewrite_start(std::string_view bytes);

 private:
  void choose_draft();
  void open_draft();
  bool open_nameless_draft();
  void check(bool succeeded) const;

  std::string name_;
  std::stop_token stop_;
  std::filesystem::path target_;
  std::string draft_;  // Empty for a file that is written directly.
  int descriptor_ = -1;
  bool nameless_ = false;
  std::optional<std::stop_callback<std::function<void()>>> remove_on_stop_;
};

}  // namespace hadal::detail
