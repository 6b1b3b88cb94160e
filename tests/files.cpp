#include "tests/files.hpp"

#include <png.h>

#include <algorithm>
#include <cstdlib>
#include <cstring>
#include <fstream>
#include <sstream>
#include <stdexcept>

#include "engine/storage/bytes.hpp"

namespace hadal::detail::test {

namespace fs = std::filesystem;

namespace {

std::string read_file(const std::string& path) {
  const std::ifstream file(path, std::ios::binary);
  if (!file) throw std::runtime_error("cannot read " + path);
  std::ostringstream bytes;
  bytes << file.rdbuf();
  return bytes.str();
}

}  // namespace

std::string source_path(const std::string& name) { return HADAL_SOURCE "/" + name; }

std::string source_text(const std::string& name) { return read_file(source_path(name)); }

Names manual_pages() {
  Names pages{"README.md"};
  for (const fs::path& path : fs::directory_iterator(source_path("docs"))) {
    if (path.extension() == ".md") pages.push_back("docs" / path.filename());
  }
  return pages;
}

std::string manual_text() {
  std::string text;
  for (const std::string& page : manual_pages()) text += source_text(page);
  return text;
}

Folder::Folder() {
  std::string name = fs::temp_directory_path() / "hadal-test-XXXXXX";
  if (mkdtemp(name.data()) == nullptr) throw std::runtime_error("cannot make " + name);
  root_ = name;
}

Folder::~Folder() {
  std::error_code ignored;
  fs::remove_all(root_, ignored);
}

std::string Folder::read(std::string_view name) const { return read_file(path(name)); }

void Folder::write(std::string_view name, std::string_view bytes) const {
  std::ofstream(path(name), std::ios::binary) << bytes;
}

std::vector<std::string> Folder::names() const {
  std::vector<std::string> names;
  for (const auto& entry : fs::directory_iterator(root_)) names.push_back(entry.path().filename());
  std::sort(names.begin(), names.end());
  return names;
}

Image decode_png(std::string_view bytes) {
  png_image png{};
  png.version = PNG_IMAGE_VERSION;
  if (png_image_begin_read_from_memory(&png, bytes.data(), bytes.size()) == 0) throw std::runtime_error(png.message);
  png.format = PNG_FORMAT_RGB;
  Image image{static_cast<int>(png.width), static_cast<int>(png.height),
              Buffer<std::uint8_t>(std::size_t{3} * png.width * png.height)};
  if (png_image_finish_read(&png, nullptr, image.rgb.data(), 0, nullptr) == 0) throw std::runtime_error(png.message);
  return image;
}

std::vector<int> deep_png_values(std::string_view bytes) {
  png_struct* png = png_create_read_struct(
      PNG_LIBPNG_VER_STRING, nullptr, [](png_struct* /*png*/, const char* cause) { throw std::runtime_error(cause); },
      nullptr);
  png_info* info = png_create_info_struct(png);
  png_set_read_fn(png, &bytes, [](png_struct* from, png_byte* to, std::size_t size) {
    std::memcpy(to, take_bytes(*static_cast<std::string_view*>(png_get_io_ptr(from)), size).data(), size);
  });
  png_read_png(png, info, PNG_TRANSFORM_IDENTITY, nullptr);
  std::vector<int> values;
  for (std::size_t y = 0; y < png_get_image_height(png, info) && png_get_bit_depth(png, info) == 16; ++y) {
    const png_byte* row = png_get_rows(png, info)[y];
    for (std::size_t i = 0; i < png_get_rowbytes(png, info); i += 2) values.push_back(256 * row[i] + row[i + 1]);
  }
  png_destroy_read_struct(&png, &info, nullptr);
  return values;
}

std::vector<double> npy_values(std::string_view bytes) {
  const std::size_t description =
      static_cast<std::uint8_t>(bytes.at(8)) + 256U * static_cast<std::uint8_t>(bytes.at(9));
  const std::string_view data = bytes.substr(10 + description);
  if (data.empty() || data.size() % sizeof(double) != 0) throw std::runtime_error("the values are cut off");
  std::vector<double> values(data.size() / sizeof(double));
  std::memcpy(values.data(), data.data(), data.size());
  return values;
}

}  // namespace hadal::detail::test
