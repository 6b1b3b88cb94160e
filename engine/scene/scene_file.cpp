#include "engine/scene/scene_file.hpp"

#include <fmt/core.h>

#include <array>
#include <cerrno>
#include <cstdio>
#include <memory>

#include "engine/errors.hpp"
#include "engine/scene/toml.hpp"
#include "engine/text.hpp"

namespace hadal {
namespace {

constexpr std::size_t max_megabytes = 16;

[[noreturn]] void refuse_file(std::string_view name, std::string_view cause) {
  throw InputError(fmt::format("{}: {}", printable(name), cause));
}

std::string read_bytes(std::FILE* file, std::string_view name) {
  std::string bytes;
  std::array<char, 1 << 14> block{};
  while (std::feof(file) == 0) {
    bytes.append(block.data(), std::fread(block.data(), 1, block.size(), file));
    if (std::ferror(file) != 0) refuse_file(name, "cannot read the scene: " + error_text(errno));
    if (bytes.size() > max_megabytes << 20) {
      refuse_file(name, fmt::format("larger than the limit of {} MB for a scene", max_megabytes));
    }
  }
  return bytes;
}

// The UTF-8 text of a file, without its byte-order mark.
std::string_view decode(std::string_view bytes, std::string_view name) {
  if (bytes.starts_with("\xff\xfe") || bytes.starts_with("\xfe\xff")) {
    refuse_file(name, "the text is UTF-16 or UTF-32; save it as UTF-8");
  }
  if (bytes.find('\0') != std::string_view::npos) refuse_file(name, "holds zero bytes; a scene is UTF-8 text");
  constexpr std::string_view mark = "\xef\xbb\xbf";
  if (bytes.starts_with(mark)) bytes.remove_prefix(mark.size());
  return bytes;
}

Settings read_stream(std::FILE* file, std::string_view name) {
  return read_toml(decode(read_bytes(file, name), name), name);
}

struct CloseFile {
  void operator()(std::FILE* file) const { std::fclose(file); }
};

}  // namespace

Settings read_scene_file(const std::string& path) {
  if (path == "-") return read_stream(stdin, "standard input");
  const std::unique_ptr<std::FILE, CloseFile> file(std::fopen(path.c_str(), "rb"));
  if (!file) refuse_file(path, "cannot read the scene: " + error_text(errno));
  return read_stream(file.get(), path);
}

}  // namespace hadal
