#pragma once

#include <cstddef>

#include "precision/decimal.hpp"

namespace hadal::detail {

// The same for equal numbers.
std::size_t hash_of(const Decimal& value);

}  // namespace hadal::detail
