#include "engine/scene_formats/image_text.hpp"

#include <algorithm>
#include <array>

#include "engine/image_files/png_text.hpp"
#include "engine/scene/scene_text.hpp"
#include "engine/storage/bytes.hpp"

namespace hadal::detail {
namespace {

// In both, hadal's own comes first.
constexpr auto png_keywords = std::to_array<std::string_view>({scene_keyword, "Comment"});
constexpr auto exr_attributes = std::to_array<std::string_view>({scene_keyword, "KallesFraktaler2+", "Fraktaler3"});

std::string read_exactly(InputFile& file, std::size_t size) {
  std::string bytes = file.read_up_to(size);
  if (bytes.size() < size) file.refuse("the image is cut off");
  return bytes;
}

std::string read_exr_name(InputFile& file) {
  constexpr std::size_t longest = 255;
  std::string name;
  for (char next = 0; (next = read_exactly(file, 1)[0]) != '\0'; name += next) {
    if (name.size() == longest) file.refuse("the image's header is damaged");
  }
  return name;
}

// The header is a list of name, type, size and value. OpenEXR could not read it from a pipe.
std::optional<std::string> read_exr_text(InputFile& file) {
  std::optional<std::string> text;
  const auto* wanted_end = exr_attributes.end();
  for (std::string name = read_exr_name(file); !name.empty(); name = read_exr_name(file)) {
    const std::string type = read_exr_name(file);
    const std::string size_bytes = read_exactly(file, 4);
    const std::size_t size = unsigned_of(size_bytes, std::endian::little);
    const auto* found = std::find(exr_attributes.begin(), wanted_end, name);
    if (found == wanted_end || type != "string") {
      file.skip(size);
      continue;
    }
    check_image_text(size, file);
    text = read_exactly(file, size);
    wanted_end = found;
  }
  return text;
}

// The comments before the pixels, joined, as one holds only 64 KB. `head` is the first segment's marker and size, of
// which `taken` more bytes have been read.
std::optional<std::string> read_jpeg_text(std::string head, std::string taken, InputFile& file) {
  std::optional<std::string> text;
  for (; !head.starts_with("\xff\xda"); head = read_exactly(file, 4), taken.clear()) {
    const std::size_t size = big_endian(head.substr(2));
    if (!head.starts_with('\xff') || size < 2 + taken.size()) file.refuse("the image's header is damaged");
    const std::string data = taken + read_exactly(file, size - 2 - taken.size());
    if (head[1] != '\xfe') continue;
    if (!text) text.emplace();
    check_image_text(text->append(data).size(), file);
  }
  return text;
}

}  // namespace

std::optional<std::string> read_image_text(std::string_view start, InputFile& file) {
  std::optional<std::string> text;
  if (start.size() < image_signature_size) return {};
  if (start == png_signature) {
    text = read_png_text(file, png_keywords);
  } else if (start.starts_with("\x76\x2f\x31\x01")) {
    text = read_exr_text(file);
  } else if (start.starts_with("\xff\xd8\xff")) {
    text = read_jpeg_text(std::string(start.substr(2, 4)), std::string(start.substr(6)), file);
  } else {
    return {};
  }
  if (!text) file.refuse("the image holds no location; forums and editors strip it, so get the original file");
  return text;
}

}  // namespace hadal::detail
