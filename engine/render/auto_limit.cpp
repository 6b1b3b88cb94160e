#include "engine/render/auto_limit.hpp"

#include <algorithm>
#include <cmath>
#include <optional>
#include <vector>

#include "engine/limits.hpp"
#include "engine/render/grid.hpp"

namespace hadal::detail {
namespace {

constexpr double probes_wanted = 20'000;
constexpr double unnoticed_share = 1e-4;
constexpr std::int64_t least_limit = 1024;
// It gives up before the points take more steps than this on average: minutes for a whole picture.
constexpr double most_steps = 2e5;
constexpr double fewest_probes = 64;  // Fewer leave the vectors idle, and take as long.

// The count that only an unnoticed share of the points pass on their way to escape, if any escaped.
std::optional<double> slow_count(std::vector<double> smooth) {
  const auto unnoticed = static_cast<std::ptrdiff_t>(unnoticed_share * static_cast<double>(smooth.size()));
  std::erase_if(smooth, [](double value) { return std::isinf(value); });
  if (smooth.empty()) return {};
  const auto slow = smooth.end() - 1 - std::min(unnoticed, std::ssize(smooth) / 2);
  std::nth_element(smooth.begin(), slow, smooth.end());
  return *slow;
}

}  // namespace

AutomaticLimit find_limit(const Viewport& viewport, const IterationSettings& iteration, const Reference* reference,
                          const Job& job) {
  const double pixels = static_cast<double>(viewport.width) * viewport.height;
  const Grid grid{.spacing = std::max(1, static_cast<int>(std::sqrt(pixels / probes_wanted)))};
  std::vector<double> smooth(static_cast<std::size_t>(grid.cells(viewport.width)) *
                             static_cast<std::size_t>(grid.cells(viewport.height)));
  const auto probes = static_cast<double>(smooth.size());
  const bool cut_off = reference != nullptr && reference->ending == Ending::limit;
  const std::int64_t ceiling = cut_off ? reference->length() : greatest_limit;
  std::int64_t limit = std::max(least_limit, reference != nullptr ? 4 * reference->length() : 0);
  for (;; limit *= 4) {
    limit = std::min(limit, ceiling);
    const Course course = make_course(viewport, iteration, limit, reference);
    const Work work = iterate_grid(viewport, course, grid, {smooth.data()}, Phase::limit, job);
    const std::optional<double> slow = slow_count(smooth);
    // Points left undecided may be interior ones that were not proved so, or a slow region yet to come. The more of
    // them there are, the longer the counts must have been quiet.
    const double quiet_factor = work.undecided < 0.01 * probes ? 2 : 64;
    // With every probe decided a high limit costs little, and the picture has slower points than any probe.
    if (work.undecided <= unnoticed_share * probes) return {std::min(2 * limit, ceiling)};
    if (slow && *slow * quiet_factor <= static_cast<double>(limit)) {
      return {std::max(least_limit, static_cast<std::int64_t>(*slow * 2))};
    }
    if (limit == ceiling || 4 * work.iterations * std::max(1.0, fewest_probes / probes) > most_steps * probes_wanted)
      return {limit, work.undecided < 0.01 * probes};
  }
}

}  // namespace hadal::detail
