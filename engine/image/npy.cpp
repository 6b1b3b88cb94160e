#include "engine/image/npy.hpp"

#include <fmt/core.h>

#include <bit>
#include <string>

namespace hadal {

static_assert(std::endian::native == std::endian::little, "the values are written as they lie in memory");

void write_npy(std::span<const double> values, int width, int height, OutputFile& file) {
  constexpr std::size_t header_size = 128;  // A multiple of 64 with room for any shape.
  constexpr char description_size = header_size - 10;
  std::string header = {'\x93', 'N', 'U', 'M', 'P', 'Y', 1, 0, description_size, 0};
  header += fmt::format("{{'descr': '<f8', 'fortran_order': False, 'shape': ({}, {}), }}", height, width);
  header.resize(header_size, ' ');
  header.back() = '\n';

  file.reserve(header.size() + values.size_bytes());
  file.write(std::as_bytes(std::span(header)));
  file.write(std::as_bytes(values));
}

}  // namespace hadal
