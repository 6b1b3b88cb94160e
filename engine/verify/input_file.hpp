#pragma once

#include <cstdint>
#include <cstdio>
#include <optional>
#include <span>
#include <string>
#include <string_view>

namespace hadal {

// A file, or standard input for "-", read once from the start. Failures are InputErrors that name it.
class InputFile {
 public:
  explicit InputFile(const std::string& path);
  InputFile(const InputFile&) = delete;
  InputFile& operator=(const InputFile&) = delete;
  ~InputFile();

  // Gives the number of bytes read, which falls short only at the end.
  std::size_t read(std::span<char> bytes);
  // Without its line end. Nothing at the end of the file.
  std::optional<std::string> read_line(std::size_t longest);
  // Nothing for a pipe or a device.
  [[nodiscard]] std::optional<std::int64_t> bytes_left() const;

  // The message names the line last read, if any.
  [[noreturn]] void refuse(std::string_view cause) const;

 private:
  void check() const;

  std::string name_;
  std::FILE* file_;
  std::int64_t line_ = 0;
};

}  // namespace hadal
