#pragma once

#include <string_view>
#include <vector>

namespace hadal::detail {

struct EmbeddedFile {
  std::string_view name;
  std::string_view text;
};

// CMake writes these, from cli/explorer/page and from scenes.
std::vector<EmbeddedFile> page_files();
std::vector<EmbeddedFile> gallery_files();

}  // namespace hadal::detail
