#include "engine/find/search.hpp"
#include "engine/formula/tapered_orbit.hpp"

namespace hadal::detail {

bool has_escapes_nearby(const OrbitRoot& root, const ViewSearch& search) {
  if (!search.formula.folds()) return true;
  // These are choices. An orbit outside a copy leaves it within some tens of periods.
  constexpr int directions = 8;
  const std::int64_t limit = root.equation.preperiod + 100 * root.equation.period + 1000;
  for (int i = 0; i < directions; ++i) {
    // They are turned off the axes, along which folds run.
    const ComplexExp offset = to_complex(root.near) * ComplexExp(turned_by(360 * (i + 0.3) / directions));
    TaperedOrbit orbit(search.formula, moved(root.c, offset, root.bits), root.bits, search.job);
    orbit.run([&] { return orbit.is_far() || orbit.index() >= limit; });
    if (orbit.is_far()) return true;
  }
  return false;
}

}  // namespace hadal::detail
