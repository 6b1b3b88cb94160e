#pragma once

#include <cstddef>
#include <filesystem>
#include <functional>
#include <optional>
#include <span>
#include <stop_token>
#include <string>
#include <string_view>
#include <vector>

#include "engine/storage/file_system.hpp"

namespace hadal::detail {

// A file that appears whole or not at all. The bytes go to a temporary file in its work folder, which commit() puts in
// its place and which is otherwise removed. Devices, pipes and "-", standard output, are written directly. Failures are
// JobErrors; a stop request removes the temporary file at once and makes further calls throw Cancelled.
class OutputFile {
 public:
  // Finds out whether the file can be written. No temporary file exists until the first bytes come, and where the file
  // system allows it has no name until commit(), so a job that is killed leaves nothing behind.
  explicit OutputFile(const std::string& path, std::stop_token stop = {});
  OutputFile(const OutputFile&) = delete;
  OutputFile& operator=(const OutputFile&) = delete;
  ~OutputFile();

  // Optional, before the first write: exactly this many bytes will follow. It fails if there is no room for them.
  void reserve(std::size_t size);
  void write(std::span<const std::byte> bytes);
  void write(std::string_view bytes) { write(std::as_bytes(std::span(bytes))); }
  void commit(Durability durability = Durability::cached);

  // Whether the bytes go straight to a device, a pipe or standard output.
  [[nodiscard]] bool is_stream() const { return temporary_.empty(); }
  // The file that is replaced, at the end of any symbolic links. Not for a stream.
  [[nodiscard]] const std::filesystem::path& target() const { return target_; }
  // Those that killed runs left. The caller knows that no other run is writing this output.
  void remove_other_temporaries() const;
  // Replaces the first bytes that were written. Not for a stream.
  void rewrite_start(std::string_view bytes);

 private:
  void choose_temporary();
  void open_temporary();
  bool open_nameless_temporary();
  void check(bool succeeded) const;

  std::string name_;
  std::stop_token stop_;
  std::filesystem::path target_;
  std::string temporary_;  // Empty for a file that is written directly.
  int descriptor_ = -1;
  bool nameless_ = false;
  std::optional<std::stop_callback<std::function<void()>>> remove_on_stop_;
};

void write_file(const std::filesystem::path& path, std::string_view bytes, const std::stop_token& stop);

// Removes the temporary files that killed runs left of the files of these names. The caller knows that no run is
// writing them.
void remove_temporaries(const std::filesystem::path& folder, const std::vector<std::string>& names,
                        const std::filesystem::path& spared = {});

}  // namespace hadal::detail
