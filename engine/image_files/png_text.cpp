#include "engine/image_files/png_text.hpp"

#include <fmt/core.h>
#include <png.h>

#include <algorithm>

#include "engine/text/text.hpp"
#include "hadal/errors.hpp"

namespace hadal::detail {
namespace {

// Each may inflate to the limit, so this bounds the time. An image with all of a camera's tags has about a hundred.
constexpr int most_text_chunks = 256;

// Has libpng read a file's chunks. Its callbacks report errors by throwing.
struct PngTextReader {
  InputFile& file;
  std::span<const std::string_view> keywords;  // Those that would replace the text.
  std::optional<std::string> text{};
  png_struct* png = png_create_read_struct(PNG_LIBPNG_VER_STRING, this, on_error, on_warning);
  png_info* info = png_create_info_struct(png);

  ~PngTextReader() { png_destroy_read_struct(&png, &info, nullptr); }

  static PngTextReader& of(png_struct* png) { return *static_cast<PngTextReader*>(png_get_error_ptr(png)); }

  static void on_error(png_struct* png, const char* cause) {
    on_warning(png, cause);
    of(png).file.refuse("the image is damaged: " + printable(cause));
  }

  // libpng drops a bad text with a warning. It calls one that inflates past the limit "truncated".
  static void on_warning(png_struct* png, const char* words) {
    const std::string_view cause = words;
    if (!cause.starts_with("tEXt") && !cause.starts_with("zTXt") && !cause.starts_with("iTXt")) return;
    if (cause.ends_with("truncated") || cause.ends_with("too large")) check_image_text(max_text_size + 1, of(png).file);
    of(png).file.refuse("the image's text is damaged");
  }

  // libpng could pass over pixels only by inflating them, so they are skipped here, and it is given empty chunks.
  static void on_read(png_struct* png, png_byte* data, std::size_t size) {
    PngTextReader& reader = of(png);
    const bool is_head = (png_get_io_state(png) & PNG_IO_CHUNK_HDR) != 0;
    if (is_head) reader.take_text();
    char* bytes = reinterpret_cast<char*>(data);
    if (reader.file.read({bytes, size}) < size) reader.file.refuse("the image is cut off");
    if (!is_head || !std::string_view(bytes, size).ends_with("IDAT")) return;
    reader.file.skip(png_get_uint_32(data));
    png_save_uint_32(data, 0);
  }

  // From the chunk that was read last.
  void take_text() {
    png_text* entry = nullptr;
    if (png_get_text(png, info, &entry, nullptr) == 0) return;
    const auto found = std::ranges::find(keywords, lowercase(entry->key), lowercase);
    if (found != keywords.end()) text = entry->text;
    keywords = {keywords.begin(), found};
    png_free_data(png, info, PNG_FREE_TEXT, -1);
  }
};

}  // namespace

void check_image_text(std::size_t size, const InputFile& file) {
  if (size <= max_text_size) return;
  file.refuse(fmt::format("the image's text is larger than the limit of {} MB", max_text_size >> 20));
}

std::optional<std::string> read_png_text(InputFile& file, std::span<const std::string_view> keywords) {
  PngTextReader reader{file, keywords};
  if (reader.info == nullptr) throw std::bad_alloc();
  png_struct* png = reader.png;
  png_set_read_fn(png, nullptr, PngTextReader::on_read);
  png_set_sig_bytes(png, png_signature.size());
  png_set_chunk_malloc_max(png, max_text_size);
  png_set_chunk_cache_max(png, most_text_chunks);
  // The emptied chunks have wrong checksums, and are taken as unknown ones that need no more handling.
  png_set_crc_action(png, PNG_CRC_QUIET_USE, PNG_CRC_DEFAULT);
  png_set_keep_unknown_chunks(png, PNG_HANDLE_CHUNK_NEVER, reinterpret_cast<const png_byte*>("IDAT"), 1);
  png_set_read_user_chunk_fn(png, nullptr, [](png_struct* /*png*/, png_unknown_chunk* /*chunk*/) { return 1; });
  try {
    png_read_info(png, reader.info);
    if (!reader.keywords.empty()) png_read_end(png, reader.info);
  } catch (const InputError&) {
    if (!reader.text) throw;
  }
  return reader.text;
}

std::optional<std::string> read_png_text(const std::string& path, std::string_view keyword) {
  InputFile file(path);
  if (file.read_up_to(png_signature.size()) != png_signature) file.refuse("not a PNG image");
  return read_png_text(file, {&keyword, 1});
}

}  // namespace hadal::detail
