#pragma once

#include <cstdint>
#include <cstdio>
#include <optional>
#include <span>
#include <string>
#include <string_view>

namespace hadal::detail {

// The limit for a scene, a location or a palette, as a file or within an image: room for three numbers of
// the greatest length.
constexpr std::size_t max_text_size = std::size_t{16} << 20;

// A file, or standard input for "-", read once from the start. Failures are InputErrors that name it.
class InputFile {
 public:
  explicit InputFile(const std::string& path);
  // Bytes in place of a file. They must outlive it.
  InputFile(std::string_view bytes, std::string_view name);
  InputFile(const InputFile&) = delete;
  InputFile& operator=(const InputFile&) = delete;
  ~InputFile();

  // Gives the number of bytes read, which falls short only at the end.
  std::size_t read(std::span<char> bytes);
  // Memory follows what the file holds, however much is asked for.
  std::string read_up_to(std::size_t size);
  // Passing the end is no error.
  void skip(std::size_t size);
  // Without its line end. Nothing at the end of the file.
  std::optional<std::string> read_line(std::size_t longest);
  // Nothing for a pipe or a device.
  [[nodiscard]] std::optional<std::int64_t> bytes_left() const;

  // Printable.
  [[nodiscard]] const std::string& name() const { return name_; }

  // The message names the line last read, if any.
  [[noreturn]] void refuse(std::string_view cause) const;

 private:
  void check() const;

  std::string name_;
  std::FILE* file_;
  std::int64_t line_ = 0;
};

}  // namespace hadal::detail
