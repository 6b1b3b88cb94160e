#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "engine/storage/input_file.hpp"

namespace hadal::detail {

constexpr std::string_view png_signature = "\x89PNG\r\n\x1a\n";

// Throws InputError if a text of this size in an image is past the limit.
void check_image_text(std::size_t size, const InputFile& file);

// The text of a PNG's tEXt, zTXt or iTXt chunk with this keyword, in any letter case. The pixels are skipped unread.
// Throws InputError if the file is no PNG, if it ends or is damaged before the text, or if the text exceeds 16 MB.
std::optional<std::string> read_png_text(const std::string& path, std::string_view keyword);

// The same for the earliest of the keywords that the file has. Its signature has been read.
std::optional<std::string> read_png_text(InputFile& file, std::span<const std::string_view> keywords);

}  // namespace hadal::detail
