#pragma once

#include <cstdint>
#include <functional>
#include <optional>

#include "engine/formula/formula.hpp"
#include "engine/job/job.hpp"

namespace hadal::detail {

struct OrbitRequest {
  Decimal re;  // Of c, or of z(0) for a Julia set.
  Decimal im;
  std::int64_t limit = 1000;
  Escape escape;
  std::int64_t digits = 20;  // Significant. A part far smaller than the other may get fewer.
  Formula formula{};
};

struct ListedPoint {
  std::int64_t n = 0;
  Decimal re;
  Decimal im;
  Decimal modulus;
  Complex rough{0, 0};
};

struct OrbitEnd {
  std::optional<std::int64_t> count;
  std::optional<std::int64_t> period;  // Of an attracting cycle, if one was proved within the limit.
};

// Hands over z(0), z(1)... up to the count or the limit, and keeps none. Each is right to a unit in its last digit:
// whenever the roundings might reach that, the orbit is begun again with twice the bits.
// Reports Phase::reference. Throws Cancelled.
OrbitEnd list_orbit(const OrbitRequest& request, const std::function<void(const ListedPoint&)>& take, const Job& job);

}  // namespace hadal::detail
