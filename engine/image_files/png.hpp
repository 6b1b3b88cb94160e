#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "engine/image_files/image.hpp"
#include "engine/storage/output_file.hpp"

namespace hadal::detail {

// What encoding allocates for each pixel of an 8-bit image, at most: three copies of the compressed rows.
constexpr int png_bytes_per_pixel = 10;

// Keywords and their texts, in ASCII. They go before the pixels.
using PngTexts = std::vector<std::pair<std::string, std::string>>;

// An sRGB PNG, compressed on all threads.
std::string encode_png(const Image& image, const PngTexts& texts = {});
void write_png(const Image& image, OutputFile& file);

// A PNG in bands is the head, what a PngJoiner gives for each packed band from the top, and its tail.
std::string png_head(int width, int height, int depth, const PngTexts& texts);
std::string pack_png_band(const Image& band);

class PngJoiner {
 public:
  // Gives a part of its argument.
  std::string_view add(std::string_view packed);
  [[nodiscard]] std::string tail() const;

 private:
  std::uint32_t adler_ = 1;
};

}  // namespace hadal::detail
