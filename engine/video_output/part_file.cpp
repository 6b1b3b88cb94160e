#include "engine/video_output/part_file.hpp"

#include <fmt/core.h>

#include <cstdint>
#include <limits>

#include "engine/storage/bytes.hpp"
#include "engine/storage/input_file.hpp"
#include "engine/storage/records.hpp"
#include "hadal/errors.hpp"

namespace hadal::detail {
namespace {

constexpr std::size_t part_label_size = 44;
constexpr std::string_view part_label_start{
    "\0\0\0\x2c"
    "freehadal-part 1",
    20};

std::string part_label(std::string_view mp4, std::string_view name, std::string_view fingerprint) {
  return fmt::format("{}{}{:08x}", part_label_start, fingerprint,
                     checksum_of(fingerprint, checksum_of(name, checksum_of(mp4))));
}

std::size_t take_mp4_number(std::string_view& bytes) { return big_endian(take_bytes(bytes, 4)); }

// Removes boxes up to and with the first of this type, and gives its content. Throws JobError if there is none.
std::string_view take_mp4_box(std::string_view& boxes, std::string_view type) {
  for (;;) {
    const std::size_t length = take_mp4_number(boxes);
    const std::string_view found = take_bytes(boxes, 4);
    const std::string_view content = take_bytes(boxes, length - 8);
    if (found == type) return content;
  }
}

// The index comes last, and its sizes add up to the frames' bytes. Those hold no disk sector of zeros, and in H.264
// each frame is a row of units that are headed by their lengths.
bool has_sound_structure(std::string_view mp4) try {
  std::string_view frames = take_mp4_box(mp4, "mdat");
  std::string_view table = take_mp4_box(mp4, "moov");
  if (!mp4.empty() || frames.find(std::string(512, '\0')) != std::string_view::npos) return false;
  for (const char* type : {"trak", "mdia", "minf", "stbl"}) table = take_mp4_box(table, type);
  const bool is_h264 = take_mp4_box(table, "stsd").find("avc1") != std::string_view::npos;
  std::string_view sizes = take_mp4_box(table, "stsz");
  take_bytes(sizes, 4);  // The version and flags.
  const std::size_t common_size = take_mp4_number(sizes);
  for (std::size_t count = take_mp4_number(sizes); count > 0; --count) {
    std::string_view frame = take_bytes(frames, common_size != 0 ? common_size : take_mp4_number(sizes));
    while (is_h264 && !frame.empty()) take_bytes(frame, take_mp4_number(frame));
  }
  return frames.empty();
} catch (const JobError&) {
  return false;
}

}  // namespace

std::string labelled_part(std::string mp4, std::string_view name, std::string_view fingerprint) {
  mp4 += part_label(mp4, name, fingerprint);
  return mp4;
}

PartCheck check_part(const std::filesystem::path& path) {
  const std::string bytes = InputFile(path).read_up_to(std::numeric_limits<std::size_t>::max());
  if (bytes.size() < part_label_size) return {};
  std::string_view label = bytes;
  const std::string_view mp4 = take_bytes(label, bytes.size() - part_label_size);
  if (!label.starts_with(part_label_start)) return {has_sound_structure(bytes), ""};
  const std::string fingerprint(label.substr(part_label_start.size(), 16));
  return {label == part_label(mp4, path.filename().native(), fingerprint), fingerprint};
}

}  // namespace hadal::detail
