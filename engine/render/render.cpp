#include "engine/render/render.hpp"

#include <fmt/format.h>

#include "engine/render/auto_limit.hpp"
#include "engine/render/grid.hpp"
#include "engine/stopwatch.hpp"

namespace hadal {

Plan make_plan(const IterationSettings& iteration, const Viewport& viewport, const Job& job) {
  Plan plan{.viewport = viewport, .iteration = iteration, .limit = iteration.limit.value_or(0), .reference = {}};
  if (viewport.arithmetic == Arithmetic::perturbation) {
    plan.reference = std::make_shared<const Reference>(
        make_reference(viewport, iteration, iteration.limit.value_or(longest_automatic_reference), job));
    plan.reference_length = plan.reference->length();
    plan.reference_resumed = plan.reference->resumed;
    plan.reference_seconds = plan.reference->orbit_seconds;
    plan.table_seconds = plan.reference->table_seconds;
  }
  if (!iteration.limit) {
    Stopwatch stopwatch;
    Viewport fast = viewport;
    std::shared_ptr<const Reference> reference = plan.reference;
    if (viewport.arithmetic == Arithmetic::mpfr) {  // Plain MPFR would take long over it, and prove nothing interior.
      fast.arithmetic = Arithmetic::perturbation;
      reference = std::make_shared<const Reference>(make_reference(fast, iteration, longest_automatic_reference, job));
    }
    const AutomaticLimit found = find_limit(fast, iteration, reference.get(), job);
    plan.limit = found.limit;
    plan.limit_settled = found.settled;
    plan.limit_seconds = stopwatch.lap();
  }
  return plan;
}

Field iterate_field(const Plan& plan, const Sampling& sampling, const Job& job) {
  const Viewport& viewport = plan.viewport;
  const std::size_t pixels = static_cast<std::size_t>(viewport.width) * static_cast<std::size_t>(viewport.height);
  if (pixels * (sizeof(double) + (sampling.distance ? 2 * sizeof(float) : 0)) > static_cast<std::size_t>(job.memory)) {
    throw JobError(fmt::format("{}x{} counts do not fit in the memory", viewport.width, viewport.height));
  }
  const std::size_t distances = sampling.distance ? pixels : 0;
  Field field{viewport.width,           viewport.height,          Buffer<double>(pixels),
              Buffer<float>(distances), Buffer<float>(distances), {}};
  Results results{field.smooth.data()};
  if (sampling.distance) results = {field.smooth.data(), field.distance_x.data(), field.distance_y.data()};

  const Course course = make_course(viewport, plan.iteration, plan.limit, plan.reference.get());
  const Grid grid{viewport.width, viewport.height, 1, 0.5 + sampling.shift.re, 0.5 - sampling.shift.im};
  field.work = iterate_grid(viewport, course, grid, results, Phase::pixels, job);
  return field;
}

}  // namespace hadal
