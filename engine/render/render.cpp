#include "engine/render/render.hpp"

#include <fmt/core.h>

#include "engine/bytes.hpp"
#include "engine/memory.hpp"
#include "engine/render/auto_limit.hpp"
#include "engine/render/grid.hpp"
#include "engine/stopwatch.hpp"

namespace hadal::detail {

namespace {

void add_reference(Plan& plan, std::int64_t limit, const Job& job) {
  plan.reference.reset();
  plan.reference = std::make_shared<const Reference>(make_reference(plan.viewport, plan.iteration, limit, job));
  plan.reference_length = plan.reference->length();
  plan.reference_resumed = plan.reference->trace->resumed;
  plan.reference_seconds += plan.reference->trace->seconds;
  plan.table_seconds += plan.reference->table_seconds;
}

void add_limit(Plan& plan, const Job& job) {
  const Stopwatch stopwatch;
  const AutomaticLimit found = find_limit(plan.viewport, plan.iteration, plan.reference.get(), job);
  plan.limit = found.limit;
  plan.limit_settled = found.settled;
  plan.limit_seconds += stopwatch.seconds();
}

// The orbit of a centre on the edge of a component never ends, so with an automatic limit it is cut off. Shallow orbits
// are cheap to begin again, and are first tried at a length that may well settle the picture.
void add_reference_and_limit(Plan& plan, const Job& job) {
  constexpr std::int64_t longest = std::int64_t{1} << 28;
  constexpr std::int64_t shallow_bits = 256;
  for (std::int64_t cut = plan.viewport.bits < shallow_bits ? longest / 256 : longest; cut <= longest; cut *= 16) {
    add_reference(plan, cut, job);
    add_limit(plan, job);
    if (plan.limit_settled || plan.limit < cut || plan.reference->ending != Ending::limit) break;
  }
}

}  // namespace

Plan make_plan(const IterationSettings& iteration, const Viewport& viewport, const Job& job) {
  Plan plan{.viewport = viewport, .iteration = iteration, .limit = iteration.limit.value_or(0), .reference = {}};
  if (iteration.limit) {
    if (viewport.arithmetic == Arithmetic::perturbation) add_reference(plan, plan.limit, job);
  } else if (viewport.arithmetic >= Arithmetic::perturbation) {
    // Plain MPFR would take long over the limit, and prove nothing interior.
    plan.viewport.arithmetic = Arithmetic::perturbation;
    add_reference_and_limit(plan, job);
    plan.viewport.arithmetic = viewport.arithmetic;
  } else {
    add_limit(plan, job);
  }
  return plan;
}

Plan plan_on(std::shared_ptr<const Trace> trace, const IterationSettings& iteration, const Viewport& viewport,
             const Job& job) {
  Plan plan{.viewport = viewport,
            .iteration = iteration,
            .limit = iteration.limit.value_or(0),
            .reference = std::make_shared<const Reference>(make_reference(std::move(trace), viewport, iteration, job))};
  if (!iteration.limit) add_limit(plan, job);
  return plan;
}

std::string unsettled_limit_text(std::int64_t limit) {
  return fmt::format("the automatic limit stopped at {} with many points undecided", limit);
}

std::string plan_bytes(const Plan& plan) {
  const bool perturbed = plan.viewport.arithmetic == Arithmetic::perturbation;
  return little_endian(plan.limit) + (perturbed ? trace_bytes(*plan.reference->trace) : "");
}

Plan plan_from_bytes(std::string_view bytes, const IterationSettings& iteration, const Viewport& viewport,
                     const Job& job) {
  Plan plan{viewport, iteration, take_little_endian<std::int64_t>(bytes), true, {}};
  if (bytes.empty()) return plan;
  const auto trace = std::make_shared<const Trace>(trace_from_bytes(std::string(bytes), viewport));
  plan.reference = std::make_shared<const Reference>(make_reference(trace, viewport, iteration, job));
  return plan;
}

Course course_of(const Plan& plan) {
  return make_course(plan.viewport, plan.iteration, plan.limit, plan.reference.get());
}

Field iterate_field(const Plan& plan, const Sampling& sampling, const Job& job) {
  const Viewport& viewport = plan.viewport;
  require_memory(fmt::format("a field of {}x{} counts", viewport.width, viewport.height),
                 std::int64_t{viewport.width} * viewport.height * field_bytes_per_pixel(sampling), job.memory);
  return iterate_rows(viewport, course_of(plan), sampling, {0, viewport.height}, job);
}

}  // namespace hadal::detail
