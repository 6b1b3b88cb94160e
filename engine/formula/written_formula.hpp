#pragma once

#include <optional>
#include <vector>

#include "engine/formula/steps.hpp"
#include "precision/decimal.hpp"

namespace hadal::detail {

struct JuliaConstant {
  Decimal re;
  Decimal im;
};

// A formula as a scene gives it. With L steps, step n mod L takes z(n) to z(n + 1).
// Without a Julia constant z(0) is zero and c is the pixel. With one, z(0) is the pixel and c is that constant.
struct WrittenFormula {
  std::vector<Step> steps{{{{WordKind::power, 2}}, 2}};
  std::optional<JuliaConstant> julia{};
};

}  // namespace hadal::detail
