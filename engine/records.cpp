#include "engine/records.hpp"

#include <fmt/core.h>
#include <libdeflate.h>

namespace hadal {

std::uint32_t checksum_of(std::string_view bytes, std::uint32_t before) {
  return bytes.empty() ? before : libdeflate_crc32(before, bytes.data(), bytes.size());
}

std::string fingerprint_of(std::string_view text) {
  return fmt::format("{:08x}{:08x}", checksum_of(text), libdeflate_adler32(1, text.data(), text.size()));
}

}  // namespace hadal
