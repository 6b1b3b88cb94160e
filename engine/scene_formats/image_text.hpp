#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "engine/storage/input_file.hpp"

namespace hadal::detail {

// So many bytes tell an image.
constexpr std::size_t image_signature_size = 8;

// The scene or location in a PNG, EXR or JPEG file, whose first bytes have been read. Nothing if it is no such image.
// The pixels are not read. Throws InputError if it is one and holds no text, or more than the limit.
std::optional<std::string> read_image_text(std::string_view start, InputFile& file);

}  // namespace hadal::detail
