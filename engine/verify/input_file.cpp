#include "engine/verify/input_file.hpp"

#include <fmt/core.h>
#include <sys/stat.h>

#include <cerrno>

#include "engine/errors.hpp"
#include "engine/text.hpp"

namespace hadal {

InputFile::InputFile(const std::string& path)
    : name_(path == "-" ? "standard input" : printable(path)),
      file_(path == "-" ? stdin : std::fopen(path.c_str(), "rb")) {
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

}  // namespace hadal
