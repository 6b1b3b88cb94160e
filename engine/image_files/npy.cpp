#include "engine/image_files/npy.hpp"

#include <fmt/core.h>

namespace hadal::detail {
namespace {

constexpr std::size_t head_size = 128;  // A multiple of 64 with room for any shape.

}  // namespace

std::string npy_head(int width, int height) {
  constexpr char description_size = head_size - 10;
  std::string head = {'\x93', 'N', 'U', 'M', 'P', 'Y', 1, 0, description_size, 0};
  head += fmt::format("{{'descr': '<f8', 'fortran_order': False, 'shape': ({}, {}), }}", height, width);
  head.resize(head_size, ' ');
  head.back() = '\n';
  return head;
}

std::size_t npy_size(int width, int height) {
  return head_size + sizeof(double) * static_cast<std::size_t>(width) * static_cast<std::size_t>(height);
}

}  // namespace hadal::detail
