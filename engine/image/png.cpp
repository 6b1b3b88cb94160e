#include "engine/image/png.hpp"

#include <libdeflate.h>
#include <png.h>
#include <tbb/parallel_for.h>

#include <algorithm>
#include <memory>
#include <new>
#include <string>
#include <vector>

#include "engine/errors.hpp"

namespace hadal {
namespace {

using Bytes = Buffer<std::uint8_t>;

constexpr std::size_t channels = 3;

// PNG's Average filter: each byte less the mean of its neighbours to the left and above.
void filter_row(const std::uint8_t* row, const std::uint8_t* above, std::size_t length, std::uint8_t* out) {
  *out++ = PNG_FILTER_VALUE_AVG;
  for (std::size_t i = 0; i < channels; ++i) out[i] = static_cast<std::uint8_t>(row[i] - above[i] / 2);
  for (std::size_t i = channels; i < length; ++i) {
    out[i] = static_cast<std::uint8_t>(row[i] - (row[i - channels] + above[i]) / 2);
  }
}

Bytes filter_rows(const Image& image) {
  const std::size_t length = channels * static_cast<std::size_t>(image.width);
  const auto height = static_cast<std::size_t>(image.height);
  const std::vector<std::uint8_t> above_top(length);
  Bytes filtered((length + 1) * height);
  tbb::parallel_for(std::size_t{0}, height, [&](std::size_t y) {
    const std::uint8_t* row = &image.rgb[y * length];
    filter_row(row, y == 0 ? above_top.data() : row - length, length, &filtered[y * (length + 1)]);
  });
  return filtered;
}

// libpng's own compression, through zlib, would take longer than most renders.
Bytes compress(const Bytes& bytes) {
  constexpr int fastest_level = 1;
  const std::unique_ptr<libdeflate_compressor, decltype(&libdeflate_free_compressor)> compressor(
      libdeflate_alloc_compressor(fastest_level), libdeflate_free_compressor);
  if (!compressor) throw std::bad_alloc();
  Bytes packed(libdeflate_zlib_compress_bound(compressor.get(), bytes.size()));
  packed.resize(libdeflate_zlib_compress(compressor.get(), bytes.data(), bytes.size(), packed.data(), packed.size()));
  return packed;
}

// libpng's callbacks leave it by an exception in place of its longjmp; these structures are all that it holds.
struct PngWriter {
  PngWriter() = default;
  PngWriter(const PngWriter&) = delete;
  PngWriter& operator=(const PngWriter&) = delete;
  ~PngWriter() { png_destroy_write_struct(&png, &info); }

  static void fail(png_structp /*png*/, const char* cause) { throw JobError(std::string("libpng: ") + cause); }

  png_structp png = png_create_write_struct(PNG_LIBPNG_VER_STRING, nullptr, fail, nullptr);
  png_infop info = png_create_info_struct(png);
};

void write_bytes(png_structp png, png_bytep bytes, std::size_t size) {
  static_cast<OutputFile*>(png_get_io_ptr(png))->write(std::as_bytes(std::span(bytes, size)));
}

void write_chunk(png_structp png, const char* name, std::span<const std::uint8_t> data) {
  png_write_chunk(png, reinterpret_cast<png_const_bytep>(name), data.data(), data.size());
}

}  // namespace

void write_png(const Image& image, OutputFile& file) {
  const Bytes packed = compress(filter_rows(image));

  const PngWriter writer;
  if (writer.info == nullptr) throw std::bad_alloc();
  png_set_write_fn(writer.png, &file, write_bytes, [](png_structp /*png*/) {});
  png_set_IHDR(writer.png, writer.info, static_cast<png_uint_32>(image.width), static_cast<png_uint_32>(image.height),
               8, PNG_COLOR_TYPE_RGB, PNG_INTERLACE_NONE, PNG_COMPRESSION_TYPE_DEFAULT, PNG_FILTER_TYPE_DEFAULT);
  png_set_sRGB(writer.png, writer.info, PNG_sRGB_INTENT_PERCEPTUAL);
  png_write_info(writer.png, writer.info);

  constexpr std::size_t chunk_size = std::size_t{1} << 20;
  for (std::size_t start = 0; start < packed.size(); start += chunk_size) {
    write_chunk(writer.png, "IDAT", std::span(packed).subspan(start, std::min(chunk_size, packed.size() - start)));
  }
  write_chunk(writer.png, "IEND", {});
}

}  // namespace hadal
