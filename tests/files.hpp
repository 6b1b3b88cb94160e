#pragma once

#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

#include "engine/image_files/image.hpp"

namespace hadal::detail::test {

// A fresh folder that is removed with all that it holds.
class Folder {
 public:
  Folder();
  Folder(const Folder&) = delete;
  Folder& operator=(const Folder&) = delete;
  ~Folder();

  [[nodiscard]] std::string path(std::string_view name = ".") const { return root_ / name; }
  [[nodiscard]] std::string read(std::string_view name) const;
  void write(std::string_view name, std::string_view bytes) const;
  // Sorted, hidden ones included.
  [[nodiscard]] std::vector<std::string> names() const;

 private:
  std::filesystem::path root_;
};

// Of a file in the project, named from its top.
std::string source_path(const std::string& name);
std::string source_text(const std::string& name);

using Names = std::vector<std::string>;

// The README and the pages in docs/, and all their text.
Names manual_pages();
std::string manual_text();

// Through libpng, which checks the checksums. Throws if the bytes are no PNG.
Image decode_png(std::string_view bytes);
// The channels of a 16-bit PNG as they are stored.
std::vector<int> deep_png_values(std::string_view bytes);

// The values after the header of a .npy file.
std::vector<double> npy_values(std::string_view bytes);

}  // namespace hadal::detail::test
