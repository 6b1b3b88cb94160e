#pragma once

#include <string>
#include <string_view>

namespace hadal::detail {

enum class Deflate {
  joinable,  // Bare blocks, none of them final, that end at a whole byte and refer to nothing before them.
  zlib       // A complete stream.
};

// Quickly, for up to 4 GB of differences between neighbouring pixels.
std::string deflate_differences(std::string_view bytes, Deflate form);

}  // namespace hadal::detail
