#include "engine/iteration/auto_limit.hpp"

#include <algorithm>
#include <cmath>

#include "engine/iteration/tiles.hpp"
#include "engine/job/stopwatch.hpp"
#include "engine/scene/limits.hpp"

namespace hadal::detail {
namespace {

constexpr double probes_wanted = 20'000;    // A hundredth of a 1080p picture.
constexpr double unnoticed_share = 1e-4;    // Two of those probes.
constexpr std::int64_t least_limit = 1024;  // Enough for the whole set.
// It gives up before the points take more steps than this on average: minutes for a whole picture.
constexpr double most_steps = 2e5;
constexpr double fewest_probes = 64;  // Fewer leave the vectors idle, and take as long.
// More undecided points than this share show as a black patch.
constexpr double visible_share = 0.01;

// The count that only an unnoticed share of the points pass on their way to escape, if any escaped.
std::optional<double> slow_count(Buffer<double> smooth) {
  const auto unnoticed = static_cast<std::ptrdiff_t>(unnoticed_share * static_cast<double>(smooth.size()));
  std::erase_if(smooth, [](double value) { return std::isinf(value); });
  if (smooth.empty()) return {};
  const auto slow = smooth.end() - 1 - std::min(unnoticed, std::ssize(smooth) / 2);
  std::nth_element(smooth.begin(), slow, smooth.end());
  return *slow;
}

// The limit, and whether it has settled.
std::pair<std::int64_t, bool> search_limit(RenderPlan plan, const Job& job) {
  const double pixels = static_cast<double>(plan.viewport.width) * plan.viewport.height;
  const int spacing = std::max(1, static_cast<int>(std::sqrt(pixels / probes_wanted)));
  const std::int64_t ceiling = plan.is_cut_off() ? plan.reference_length() : greatest_limit;
  for (std::int64_t limit = std::max(least_limit, 4 * plan.reference_length());; limit *= 4) {
    plan.limit = limit = std::min(limit, ceiling);
    const Field field = iterate_sparsely(plan, spacing, with_phase(job, Phase::limit));
    const Work& work = field.work;
    const auto probes = static_cast<double>(field.smooth.size());
    // With every probe decided a high limit costs little, and the picture has slower points than any probe.
    if (work.undecided <= unnoticed_share * probes) return {std::min(2 * limit, ceiling), true};
    // Points left undecided may be interior ones that were not proved so, or a slow region yet to come. The more of
    // them there are, the longer the counts must have been quiet.
    const bool few_undecided = work.undecided < visible_share * probes;
    const std::optional<double> slow = slow_count(field.smooth);
    if (slow && *slow * (few_undecided ? 2 : 64) <= static_cast<double>(limit)) {
      return {std::max(least_limit, static_cast<std::int64_t>(*slow * 2)), true};
    }
    const double next_steps = 4 * work.iterations * std::max(1.0, fewest_probes / probes);
    if (limit == ceiling || next_steps > most_steps * probes_wanted) return {limit, few_undecided};
  }
}

}  // namespace

void choose_limit(RenderPlan& plan, const Job& job) {
  const Stopwatch stopwatch;
  std::tie(plan.limit, plan.limit_settled) = search_limit(plan, job);
  plan.limit_seconds += stopwatch.seconds();
}

}  // namespace hadal::detail
