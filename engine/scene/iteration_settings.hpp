#pragma once

#include <cstdint>
#include <optional>

#include "engine/scene/escape.hpp"

namespace hadal::detail {

struct IterationSettings {
  std::optional<std::int64_t> limit;  // Nothing means automatic.
  Escape escape;
  double tolerance = 1e-3;  // Pixels.
};

}  // namespace hadal::detail
