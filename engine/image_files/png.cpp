// A packed band is the Adler-32 of its filtered rows (4 bytes), their length (8), and finished IDAT chunks. It is kept
// in resume files. libpng cannot compress the parts of an image apart, so it is given them as chunks.
#include "engine/image_files/png.hpp"

#include <png.h>
#include <zlib.h>

#include <algorithm>

#include "engine/image_files/deflate.hpp"
#include "engine/job/parallel.hpp"
#include "engine/storage/bytes.hpp"
#include "hadal/errors.hpp"

namespace hadal::detail {
namespace {

using namespace std::string_view_literals;

// Each strip of rows is compressed by one thread. Its chunk and its flush then cost about 0.01% of its bytes.
constexpr std::size_t strip_bytes = std::size_t{1} << 17;

// What libpng writes in `write(png, info)`, which is expected to be `size` bytes. Its errors become JobErrors.
std::string written_by_libpng(std::size_t size, const auto& write) {
  struct Handles {
    png_struct* png;
    png_info* info;
    ~Handles() { png_destroy_write_struct(&png, &info); }
  };
  const auto fail = [](png_struct* /*png*/, const char* cause) { throw JobError(std::string("libpng: ") + cause); };
  png_struct* png = png_create_write_struct(PNG_LIBPNG_VER_STRING, nullptr, fail, fail);
  const Handles handles{png, png_create_info_struct(png)};
  if (handles.info == nullptr) throw std::bad_alloc();
  std::string bytes;
  bytes.reserve(size);
  const auto append = [](png_struct* from, png_byte* data, std::size_t length) {
    static_cast<std::string*>(png_get_io_ptr(from))->append(reinterpret_cast<const char*>(data), length);
  };
  png_set_write_fn(png, &bytes, append, [](png_struct* /*png*/) {});
  write(png, handles.info);
  return bytes;
}

std::string chunk(const char* name, std::string_view data) {
  constexpr std::size_t length_name_and_crc = 12;
  return written_by_libpng(data.size() + length_name_and_crc, [&](png_struct* png, png_info* /*info*/) {
    png_write_chunk(png, reinterpret_cast<const png_byte*>(name), reinterpret_cast<const png_byte*>(data.data()),
                    data.size());
  });
}

std::size_t pixel_bytes(const Image& image) { return static_cast<std::size_t>(3 * image.depth / 8); }
std::size_t row_bytes(const Image& image) { return pixel_bytes(image) * static_cast<std::size_t>(image.width); }

// Each byte less the mean of its neighbours to the left and above. A band's first row may use only the left one.
void filter_row(const Image& band, std::size_t y, char* __restrict out) {
  const std::size_t pixel = pixel_bytes(band);
  const std::size_t length = row_bytes(band);
  const std::uint8_t* row = &band.rgb[y * length];
  *out++ = y == 0 ? PNG_FILTER_VALUE_SUB : PNG_FILTER_VALUE_AVG;
  if (y == 0) {
    for (std::size_t i = 0; i < length; ++i) out[i] = static_cast<char>(row[i] - (i < pixel ? 0 : row[i - pixel]));
    return;
  }
  const std::uint8_t* above = row - length;
  for (std::size_t i = 0; i < pixel; ++i) out[i] = static_cast<char>(row[i] - above[i] / 2);
  for (std::size_t i = pixel; i < length; ++i) out[i] = static_cast<char>(row[i] - (row[i - pixel] + above[i]) / 2);
}

struct Checksum {
  std::uint32_t adler = 1;
  std::uint64_t length = 0;
};

std::uint32_t extend(std::uint32_t adler, const Checksum& more) {
  return static_cast<std::uint32_t>(adler32_combine(adler, more.adler, static_cast<z_off_t>(more.length)));
}

}  // namespace

std::string png_head(int width, int height, int depth, const PngTexts& texts) {
  const std::string head = written_by_libpng(0, [&](png_struct* png, png_info* info) {
    png_set_IHDR(png, info, static_cast<png_uint_32>(width), static_cast<png_uint_32>(height), depth,
                 PNG_COLOR_TYPE_RGB, PNG_INTERLACE_NONE, PNG_COMPRESSION_TYPE_DEFAULT, PNG_FILTER_TYPE_DEFAULT);
    png_set_sRGB(png, info, PNG_sRGB_INTENT_PERCEPTUAL);
    for (auto [keyword, text] : texts) {
      const png_text entry{PNG_TEXT_COMPRESSION_NONE, keyword.data(), text.data(), text.size(), 0, nullptr, nullptr};
      png_set_text(png, info, &entry, 1);
    }
    png_write_info(png, info);
  });
  constexpr std::string_view zlib_header = "\x78\x01";
  return head + chunk("IDAT", zlib_header);
}

std::string pack_png_band(const Image& band) {
  const auto height = static_cast<std::size_t>(band.height);
  const std::size_t length = row_bytes(band) + 1;
  const std::size_t strip_rows = strip_bytes / length + 1;
  std::vector<Checksum> sums((height + strip_rows - 1) / strip_rows);
  std::vector<std::string> parts(sums.size() + 1);
  parallel_each(sums.size(), [&](std::size_t strip) {
    const std::size_t top = strip * strip_rows;
    const std::size_t rows = std::min(strip_rows, height - top);
    std::string filtered(rows * length, '\0');
    for (std::size_t y = 0; y < rows; ++y) filter_row(band, top + y, &filtered[y * length]);
    const uLong adler = adler32_z(1, reinterpret_cast<const Bytef*>(filtered.data()), filtered.size());
    sums[strip] = {static_cast<std::uint32_t>(adler), filtered.size()};
    parts[strip + 1] = chunk("IDAT", deflate_differences(filtered, Deflate::joinable));
  });
  Checksum all;
  for (const Checksum& sum : sums) all = {extend(all.adler, sum), all.length + sum.length};
  parts.front() = little_endian(all.adler, all.length);
  return concatenate(parts);
}

std::string_view PngJoiner::add(std::string_view packed) {
  adler_ = extend(adler_, {take_little_endian<std::uint32_t>(packed), take_little_endian<std::uint64_t>(packed)});
  return packed;
}

std::string PngJoiner::tail() const {
  std::string end("\x03\0...."sv);  // An empty final block, and room for the checksum.
  png_save_uint_32(reinterpret_cast<png_byte*>(&end[2]), adler_);
  return chunk("IDAT", end) + chunk("IEND", "");
}

std::string encode_png(const Image& image, const PngTexts& texts) {
  PngJoiner joiner;
  std::string bytes = png_head(image.width, image.height, image.depth, texts);
  bytes += joiner.add(pack_png_band(image));
  bytes += joiner.tail();
  return bytes;
}

void write_png(const Image& image, OutputFile& file) { file.write(encode_png(image)); }

}  // namespace hadal::detail
