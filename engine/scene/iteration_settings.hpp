#pragma once

#include <cstdint>
#include <optional>

#include "engine/accuracy/error_budget.hpp"
#include "engine/formula/formula.hpp"

namespace hadal::detail {

struct IterationSettings {
  std::optional<std::int64_t> limit;  // Nothing means automatic.
  Escape escape;
  double tolerance = 1e-3;  // Pixels.
  Formula formula{};

  // How far inside the edge z counts as escaped, at this count and |dz/dc| by pixels. See first_edge_share.
  [[nodiscard]] FloatExp escape_bias(const FloatExp& derivative, double count) const {
    if (formula.escape_is_final(escape)) return {};
    // Farther from the edge, the derivative no longer says how far c would have to move.
    return std::min(derivative * (error_budget::first_edge_share * tolerance / count),
                    FloatExp(error_budget::graze_clearance));
  }
};

}  // namespace hadal::detail
