#pragma once

#include <bit>
#include <cstdint>
#include <cstring>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace hadal::detail {

static_assert(std::endian::native == std::endian::little, "numbers are stored as they lie in memory");

template <class T>
std::string_view bytes_of(std::span<const T> values) {
  return {reinterpret_cast<const char*>(values.data()), values.size_bytes()};
}

template <class... T>
std::string little_endian(const T&... values) {
  std::string bytes;
  ((bytes += bytes_of(std::span(&values, 1))), ...);
  return bytes;
}

// Removes so many bytes from the front and gives them. Throws JobError if there are too few.
std::string_view take_bytes(std::string_view& bytes, std::size_t count);

template <class T>
T take_little_endian(std::string_view& bytes) {
  T value{};
  std::memcpy(&value, take_bytes(bytes, sizeof(T)).data(), sizeof(T));
  return value;
}

// Of eight bytes at most.
std::uint64_t unsigned_of(std::string_view bytes, std::endian order);
inline std::uint64_t big_endian(std::string_view bytes) { return unsigned_of(bytes, std::endian::big); }

std::string concatenate(const std::vector<std::string>& parts);

// A CRC-32. It goes on from the checksum of the bytes before.
std::uint32_t checksum_of(std::string_view bytes, std::uint32_t before = 0);

// Sixteen hexadecimal digits that tell this text from others, though not from a forgery. They are the same for good.
std::string fingerprint_of(std::string_view text);

}  // namespace hadal::detail
