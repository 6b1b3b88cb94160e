#include "engine/image_files/png_text.hpp"

#include <fmt/core.h>
#include <zlib.h>

#include <algorithm>

#include "engine/storage/bytes.hpp"
#include "engine/storage/records.hpp"
#include "engine/text/text.hpp"

namespace hadal::detail {
namespace {

constexpr std::size_t max_keyword = 79;
constexpr std::size_t crc_size = 4;

[[noreturn]] void refuse_damage(const InputFile& file) { file.refuse("the image's text is damaged"); }

std::string inflate(std::string_view packed, const InputFile& file) {
  constexpr std::size_t best_ratio = 1032;  // No deflate stream grows by more.
  std::string text(std::min(max_text_size, packed.size() * best_ratio), '\0');
  uLongf size = text.size();
  const int result = uncompress(reinterpret_cast<Bytef*>(text.data()), &size,
                                reinterpret_cast<const Bytef*>(packed.data()), packed.size());
  if (result == Z_BUF_ERROR) check_image_text(text.size() + 1, file);
  if (result != Z_OK) refuse_damage(file);
  text.resize(size);
  return text;
}

// Removes a field that a zero byte ends.
void drop_field(std::string_view& data, const InputFile& file) {
  const std::size_t end = data.find('\0');
  if (end == std::string_view::npos) refuse_damage(file);
  data.remove_prefix(end + 1);
}

std::string text_of_chunk(std::string_view type, std::string_view data, const InputFile& file) {
  drop_field(data, file);  // The keyword.
  if (type == "tEXt") return std::string(data);
  if (data.size() < 2) refuse_damage(file);
  if (type == "zTXt") return inflate(data.substr(1), file);
  const bool packed = data[0] != 0;
  data.remove_prefix(2);
  drop_field(data, file);  // The language,
  drop_field(data, file);  // and the keyword in it.
  return packed ? inflate(data, file) : std::string(data);
}

// `data` is what has been read of the chunk.
std::string finish_chunk(std::string_view type, std::string data, std::size_t size, InputFile& file) {
  check_image_text(size, file);
  data += file.read_up_to(size - data.size());
  const std::string crc = file.read_up_to(crc_size);
  if (crc.size() < crc_size) file.refuse("the image is cut off within its text");
  if (big_endian(crc) != checksum_of(data, checksum_of(type))) refuse_damage(file);
  return text_of_chunk(type, data, file);
}

}  // namespace

void check_image_text(std::size_t size, const InputFile& file) {
  if (size <= max_text_size) return;
  file.refuse(fmt::format("the image's text is larger than the limit of {} MB", max_text_size >> 20));
}

std::optional<std::string> read_png_text(InputFile& file, std::span<const std::string_view> keywords) {
  std::optional<std::string> text;
  while (!keywords.empty()) {
    const std::string head = file.read_up_to(8);
    if (head.size() < 8 && !text) file.refuse("the image is cut off");
    if (head.size() < 8 || head.ends_with("IEND")) break;
    const std::size_t size = big_endian(head.substr(0, 4));
    const std::string type = head.substr(4);
    const bool is_text = type == "tEXt" || type == "zTXt" || type == "iTXt";
    const std::string start = file.read_up_to(is_text ? std::min(size, max_keyword + 1) : 0);
    const std::string keyword = lowercase(start.substr(0, start.find('\0')));
    const auto found = std::find_if(keywords.begin(), keywords.end(),
                                    [&](std::string_view wanted) { return lowercase(wanted) == keyword; });
    if (found == keywords.end()) {
      file.skip(size - start.size() + crc_size);
    } else {
      text = finish_chunk(type, start, size, file);
      keywords = keywords.first(static_cast<std::size_t>(found - keywords.begin()));
    }
  }
  return text;
}

std::optional<std::string> read_png_text(const std::string& path, std::string_view keyword) {
  InputFile file(path);
  if (file.read_up_to(png_signature.size()) != png_signature) file.refuse("not a PNG image");
  return read_png_text(file, {&keyword, 1});
}

}  // namespace hadal::detail
