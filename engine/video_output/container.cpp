#include "engine/video_output/container.hpp"

#include <bit>
#include <cstdint>
#include <fstream>

namespace hadal::detail {
namespace {

constexpr std::uint64_t ebml_header = 0x1a45dfa3;
constexpr std::uint64_t mp4_index = 0x6d6f6f76;   // "moov"
constexpr std::uint64_t mp4_frames = 0x6d646174;  // "mdat"

std::uint64_t read_big_endian(std::istream& file, int bytes, std::uint64_t number = 0) {
  for (; bytes > 0; --bytes) number = number << 8 | static_cast<std::uint8_t>(file.get());
  return number;
}

// Whether so many bytes were left.
bool skip(std::istream& file, std::uint64_t bytes) {
  if (bytes > 0) file.seekg(static_cast<std::streamoff>((bytes - 1) & INT64_MAX), std::ios::cur).get();
  return file.good();
}

// A row of boxes, each headed by its length and its type. A length of 1 means that a longer one follows.
bool is_whole_mp4(std::istream& file) {
  for (bool index = false, frames = false; !index || !frames;) {
    const std::uint64_t length = read_big_endian(file, 4);
    const std::uint64_t type = read_big_endian(file, 4);
    if (length != 1 && length < 8) return false;
    if (!skip(file, length == 1 ? read_big_endian(file, 8) - 16 : length - 8)) return false;
    index = index || type == mp4_index;
    frames = frames || type == mp4_frames;
  }
  return true;
}

// An element has a name of four bytes, and then a length whose leading zeros count its further bytes.
bool skip_element(std::istream& file) {
  read_big_endian(file, 4);
  const auto first = static_cast<std::uint8_t>(file.get());
  const int further = std::countl_zero(first);
  return further < 8 && skip(file, read_big_endian(file, further, first & 0x7fU >> further));
}

}  // namespace

bool is_whole_video(const std::filesystem::path& path) {
  std::ifstream file(path, std::ios::binary);
  const bool is_matroska = read_big_endian(file, 4) == ebml_header;
  file.seekg(0);
  if (!is_matroska) return is_whole_mp4(file);
  const bool has_header = skip_element(file);
  return has_header && skip_element(file);
}

}  // namespace hadal::detail
