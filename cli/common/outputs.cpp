#include "cli/common/outputs.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <cerrno>
#include <cstdio>
#include <filesystem>

#include "engine/text/text.hpp"
#include "hadal/errors.hpp"

namespace hadal::detail {

namespace fs = std::filesystem;

bool overwrites(const std::string& output, const std::string& input) {
  std::error_code ignored;
  return output != "-" && fs::is_regular_file(output, ignored) &&
         fs::equivalent(output, input == "-" ? "/dev/stdin" : input, ignored);
}

void check_spares(const std::string& output, const std::string& input, const char* what) {
  if (overwrites(output, input)) {
    throw InputError(fmt::format("{}: this is {} itself; name another output", printable(output), what));
  }
}

bool collide(const std::string& a, const std::string& b) {
  const auto resolve = [](const std::string& path) {
    std::error_code error;
    const fs::path whole = fs::absolute(path == "-" ? "/dev/stdout" : path, error);
    const fs::path resolved = fs::weakly_canonical(whole, error);
    return error ? whole : resolved;
  };
  return a != "/dev/null" && b != "/dev/null" && resolve(a) == resolve(b);
}

// A name without an extension may be a device or a pipe.
void check_picture_format(const std::string& path, const char* choices) {
  const std::string extension = extension_of(path);
  if (extension.empty() || extension == ".png") return;
  throw InputError(fmt::format("{}: writing {} files is not supported; name a {} file", printable(path),
                               excerpt(extension), choices));
}

void print(const std::string& text) {
  if (std::fputs(text.c_str(), stdout) == EOF) throw JobError("standard output: cannot write: " + error_text(errno));
}

void warn(const std::string& message) { std::fprintf(stderr, "hadal: warning: %s\n", message.c_str()); }

void announce(const std::string& path) {
  if (isatty(STDERR_FILENO) != 0) std::fprintf(stderr, "hadal: wrote %s\n", printable(path).c_str());
}

}  // namespace hadal::detail
