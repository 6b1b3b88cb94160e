#pragma once

#include <array>
#include <string_view>

#include "engine/viewport/viewport.hpp"

namespace hadal {

// In the order of Arithmetic.
constexpr std::array<std::string_view, 4> arithmetic_names{"float", "double", "perturbation", "mpfr"};

inline std::string_view name_of(Arithmetic arithmetic) {
  return arithmetic_names[static_cast<std::size_t>(arithmetic)];
}

}  // namespace hadal
