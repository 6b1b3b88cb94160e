#pragma once

#include <cstddef>
#include <string>

namespace hadal::detail {

// What goes before rows of doubles in NumPy's format 1.0, with the shape (height, width).
std::string npy_head(int width, int height);

// The bytes of the whole file.
std::size_t npy_size(int width, int height);

}  // namespace hadal::detail
