#include "engine/storage/input_file.hpp"

#include <fmt/core.h>
#include <sys/stat.h>

#include <algorithm>
#include <cerrno>

#include "engine/text/text.hpp"
#include "hadal/errors.hpp"

namespace hadal::detail {
namespace {

constexpr std::size_t block_size = 1 << 16;  // What a pipe holds on Linux.

}  // namespace

InputFile::InputFile(const std::string& path)
    : name_(path == "-" ? "standard input" : printable(path)),
      file_(path == "-" ? stdin : std::fopen(path.c_str(), "rbe")) {
  if (file_ == nullptr) refuse("cannot read: " + error_text(errno));
}

InputFile::InputFile(std::string_view bytes, std::string_view name)
    : name_(printable(name)),
      file_(fmemopen(const_cast<char*>(bytes.empty() ? "" : bytes.data()), bytes.size(), "rb")) {
  if (file_ == nullptr) refuse("cannot read: " + error_text(errno));
}

InputFile::~InputFile() {
  if (file_ != stdin) std::fclose(file_);
}

std::size_t InputFile::read(std::span<char> bytes) {
  const std::size_t size = std::fread(bytes.data(), 1, bytes.size(), file_);
  check();
  return size;
}

std::string InputFile::read_up_to(std::size_t size) {
  std::string bytes;
  while (bytes.size() < size && std::feof(file_) == 0) {
    const std::size_t start = bytes.size();
    bytes.resize(std::min(size, start + block_size));
    bytes.resize(start + read(std::span(bytes).subspan(start)));
  }
  return bytes;
}

void InputFile::skip(std::size_t size) {
  if (size > BUFSIZ && fseeko(file_, static_cast<off_t>(size), SEEK_CUR) == 0) return;
  while (size > 0 && std::feof(file_) == 0) size -= read_up_to(std::min(size, block_size)).size();
}

std::optional<std::string> InputFile::read_line(std::size_t longest) {
  int next = getc_unlocked(file_);
  check();
  if (next == EOF) return {};
  ++line_;
  std::string line;
  for (; next != EOF && next != '\n' && next != '\r'; next = getc_unlocked(file_)) {
    if (line.size() == longest) refuse(fmt::format("the line is longer than the limit of {} bytes", longest));
    line += static_cast<char>(next);
  }
  if (next == '\r' && (next = getc_unlocked(file_)) != '\n') std::ungetc(next, file_);
  check();
  return line;
}

std::optional<std::int64_t> InputFile::bytes_left() const {
  struct stat status {};
  if (fstat(fileno(file_), &status) != 0 || !S_ISREG(status.st_mode)) return {};
  return status.st_size - ftello(file_);
}

void InputFile::refuse(std::string_view cause) const {
  throw InputError(line_ == 0 ? fmt::format("{}: {}", name_, cause) : fmt::format("{}:{}: {}", name_, line_, cause));
}

void InputFile::check() const {
  if (std::ferror(file_) != 0) refuse("cannot read: " + error_text(errno));
}

}  // namespace hadal::detail
