#include "engine/storage/records.hpp"

#include <fmt/core.h>
#include <zlib.h>

namespace hadal::detail {

std::uint32_t checksum_of(std::string_view bytes, std::uint32_t before) {
  if (bytes.empty()) return before;
  return static_cast<std::uint32_t>(crc32_z(before, reinterpret_cast<const Bytef*>(bytes.data()), bytes.size()));
}

std::string fingerprint_of(std::string_view text) {
  const uLong adler = adler32_z(1, reinterpret_cast<const Bytef*>(text.data()), text.size());
  return fmt::format("{:08x}{:08x}", checksum_of(text), adler);
}

}  // namespace hadal::detail
