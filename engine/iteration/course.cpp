#include "engine/iteration/course.hpp"

namespace hadal {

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

}  // namespace hadal
