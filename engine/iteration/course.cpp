#include "engine/iteration/course.hpp"

#include <cmath>
#include <limits>
#include <numbers>

namespace hadal::detail {

Course make_course(const Viewport& viewport, const IterationSettings& iteration, std::int64_t limit,
                   const Reference* reference) {
  Course course{.pixel = viewport.pixel,
                .reach = viewport.reach(),
                .flip = viewport.flip,
                .escape = iteration.escape,
                .limit = static_cast<double>(limit),
                .formula = formula_loop(viewport, iteration, reference),
                .reference = reference,
                .loops = {}};
  if (reference == nullptr) return course;
  for (const Skip& skip : reference->skips) {
    if (skip.start.index != 0) break;
    course.loops.push_back(minibrot_loop(viewport, iteration, *reference, skip));
  }
  return course;
}

void Results::write_escape(std::size_t id, double count, Complex z) const {
  if (whole != nullptr) whole[id] = count;
  if (phase == nullptr) return;
  const double turns = std::atan2(z.im, z.re) / (2 * std::numbers::pi);
  const auto rounded = static_cast<float>(turns < 0 ? turns + 1 : turns);
  phase[id] = rounded < 1 ? rounded : 0;
}

void Results::write_no_escape(std::size_t id) const {
  write_escape(id, std::numeric_limits<double>::infinity(), {1, 0});
}

}  // namespace hadal::detail
