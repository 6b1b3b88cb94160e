// A packed band is the Adler-32 of its filtered rows (4 bytes), their length (8), and finished IDAT chunks. It is kept
// in resume files. libpng cannot compress the parts of an image apart, so the chunks are written here.
#include "engine/image_files/png.hpp"

#include <zlib.h>

#include <algorithm>

#include "engine/image_files/deflate.hpp"
#include "engine/image_files/png_text.hpp"
#include "engine/job/parallel.hpp"
#include "engine/storage/bytes.hpp"
#include "engine/storage/records.hpp"

namespace hadal::detail {
namespace {

using namespace std::string_view_literals;

constexpr std::size_t strip_bytes = std::size_t{1} << 17;  // Each strip of rows is compressed by one thread.

std::string to_big_endian(std::uint32_t value) {
  std::string bytes = little_endian(value);
  std::reverse(bytes.begin(), bytes.end());
  return bytes;
}

std::string chunk(std::string_view name, std::string_view data) {
  std::string bytes = to_big_endian(static_cast<std::uint32_t>(data.size()));
  bytes.reserve(data.size() + 12);
  bytes.append(name).append(data).append(to_big_endian(checksum_of(data, checksum_of(name))));
  return bytes;
}

std::size_t pixel_bytes(const Image& image) { return static_cast<std::size_t>(3 * image.depth / 8); }
std::size_t row_bytes(const Image& image) { return pixel_bytes(image) * static_cast<std::size_t>(image.width); }

// Each byte less the mean of its neighbours to the left and above. A band's first row may use only the left one.
void filter_row(const Image& band, std::size_t y, char* __restrict out) {
  constexpr char sub_filter = 1;
  constexpr char average_filter = 3;
  const std::size_t pixel = pixel_bytes(band);
  const std::size_t length = row_bytes(band);
  const std::uint8_t* row = &band.rgb[y * length];
  *out++ = y == 0 ? sub_filter : average_filter;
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
  constexpr char truecolour = 2;
  const std::string form{static_cast<char>(depth), truecolour, 0, 0, 0};
  std::string head(png_signature);
  head += chunk("IHDR", to_big_endian(static_cast<std::uint32_t>(width)) +
                            to_big_endian(static_cast<std::uint32_t>(height)) + form);
  head += chunk("sRGB", "\0"sv);
  for (const auto& [keyword, text] : texts) head += chunk("tEXt", concatenate({keyword, {'\0'}, text}));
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
  const std::string empty_final_block("\x03\0"sv);
  return chunk("IDAT", empty_final_block + to_big_endian(adler_)) + chunk("IEND", "");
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
