#pragma once

#include <cstdint>
#include <optional>

#include "engine/formula/formula.hpp"

namespace hadal::detail {

struct IterationSettings {
  std::optional<std::int64_t> limit;  // Nothing means automatic.
  Escape escape;
  double tolerance = 1e-3;  // Pixels.
  Formula formula{};
};

}  // namespace hadal::detail
