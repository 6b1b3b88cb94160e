#include "engine/storage/bytes.hpp"

#include <fmt/core.h>
#include <zlib.h>

#include "hadal/errors.hpp"

namespace hadal::detail {

std::string_view take_bytes(std::string_view& bytes, std::size_t count) {
  if (count > bytes.size()) throw JobError("a stored or received piece of the work is cut off");
  const std::string_view front = bytes.substr(0, count);
  bytes.remove_prefix(count);
  return front;
}

std::uint64_t unsigned_of(std::string_view bytes, std::endian order) {
  std::uint64_t value = 0;
  for (std::size_t i = 0; i < bytes.size(); ++i) {
    value = value << 8 | static_cast<unsigned char>(bytes[order == std::endian::big ? i : bytes.size() - 1 - i]);
  }
  return value;
}

std::string concatenate(const std::vector<std::string>& parts) {
  std::size_t size = 0;
  for (const std::string& part : parts) size += part.size();
  std::string whole;
  whole.reserve(size);
  for (const std::string& part : parts) whole += part;
  return whole;
}

std::uint32_t checksum_of(std::string_view bytes, std::uint32_t before) {
  if (bytes.empty()) return before;
  return static_cast<std::uint32_t>(crc32_z(before, reinterpret_cast<const Bytef*>(bytes.data()), bytes.size()));
}

std::string fingerprint_of(std::string_view text) {
  const uLong adler = adler32_z(1, reinterpret_cast<const Bytef*>(text.data()), text.size());
  return fmt::format("{:08x}{:08x}", checksum_of(text), adler);
}

}  // namespace hadal::detail
