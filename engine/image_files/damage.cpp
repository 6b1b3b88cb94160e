#include "engine/image_files/damage.hpp"

#include <fmt/core.h>

#include <functional>
#include <limits>

#include "engine/image_files/exr_reader.hpp"
#include "engine/image_files/png_text.hpp"
#include "engine/storage/bytes.hpp"
#include "engine/storage/input_file.hpp"
#include "engine/storage/records.hpp"
#include "hadal/errors.hpp"

namespace hadal::detail {
namespace {

constexpr std::string_view exr_signature = "\x76\x2f\x31\x01";
constexpr const char* checksum_attribute = "hadal-checksum";
constexpr std::size_t checksum_digits = 8;

Soundness soundness_of(const std::string& path, std::string_view signature,
                       const std::function<bool(std::string_view)>& is_sound) {
  constexpr std::size_t naming_bytes = 1024;  // Both kinds of image name hadal within so many.
  InputFile file(path);
  std::string bytes = file.read_up_to(naming_bytes);
  const bool names_hadal = bytes.find("hadal") != std::string::npos;
  const std::string_view start = std::string_view(bytes).substr(0, signature.size());
  const bool is_wiped = bytes.find_first_not_of('\0') >= 64;
  const bool may_be_cut = bytes.size() < naming_bytes && signature.starts_with(start);
  if (!names_hadal && !is_wiped && !may_be_cut) return Soundness::not_ours;
  bytes += file.read_up_to(std::numeric_limits<std::size_t>::max());
  if (!is_sound(bytes)) return Soundness::damaged;
  return names_hadal ? Soundness::sound : Soundness::not_ours;
}

// A chunk is its data's length, its type, the data, and the CRC of those two.
bool has_sound_chunks(std::string_view png) {
  if (!png.starts_with(png_signature)) return false;
  png.remove_prefix(png_signature.size());
  while (png.size() >= 12) {
    const std::size_t length = big_endian(take_bytes(png, 4));
    if (length > png.size() - 8) return false;
    const std::string_view content = take_bytes(png, 4 + length);
    if (big_endian(take_bytes(png, 4)) != checksum_of(content)) return false;
    if (content == "IEND") return png.empty();
  }
  return false;
}

// Where the checksum's digits are. It is past the end if there are none.
std::size_t checksum_place(std::string_view exr) {
  const std::string head =
      concatenate({checksum_attribute, {'\0'}, "string", {'\0'}, little_endian(std::int32_t{checksum_digits})});
  return std::min(exr.find(head), exr.size()) + head.size();
}

std::string checksum_around(std::string_view exr, std::size_t place) {
  return fmt::format("{:08x}", checksum_of(exr.substr(place + checksum_digits), checksum_of(exr.substr(0, place))));
}

bool can_be_decoded(const std::string& path) try {
  constexpr int rows = 16;
  const ExrReader exr(path);
  for (int top = 0; top < exr.header().height; top += rows) {
    if (exr.read(top, std::min(rows, exr.header().height - top)).empty()) return false;
  }
  return true;
} catch (const InputError&) {
  return false;
}

}  // namespace

Soundness soundness_of_png(const std::string& path) { return soundness_of(path, png_signature, has_sound_chunks); }

Soundness soundness_of_exr(const std::string& path) {
  return soundness_of(path, exr_signature, [&](std::string_view exr) {
    const std::size_t place = checksum_place(exr);
    if (place + checksum_digits > exr.size()) return can_be_decoded(path);
    return exr.substr(place, checksum_digits) == checksum_around(exr, place);
  });
}

void reserve_exr_checksum(ExrAttributes& attributes) {
  attributes[checksum_attribute] = std::string(checksum_digits, '0');
}

void fill_exr_checksum(std::string& bytes) {
  const std::size_t place = checksum_place(bytes);
  bytes.replace(place, checksum_digits, checksum_around(bytes, place));
}

}  // namespace hadal::detail
