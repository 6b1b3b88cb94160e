#include "engine/render/auto_limit.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

#include "engine/render/grid.hpp"

namespace hadal {
namespace {

constexpr double probes_wanted = 20'000;
constexpr double unnoticed_share = 1e-4;
constexpr std::int64_t least_limit = 1024;
constexpr std::int64_t greatest_limit = 1'000'000'000'000'000;
// It gives up on a round that would take more steps than this: some seconds.
constexpr double most_steps = 3e10;

Grid probe_grid(const Viewport& viewport) {
  const double pixels = static_cast<double>(viewport.width) * viewport.height;
  const int spacing = std::max(1, static_cast<int>(std::sqrt(pixels / probes_wanted)));
  const int width = (viewport.width + spacing - 1) / spacing;
  const int height = (viewport.height + spacing - 1) / spacing;
  return {width, height, static_cast<double>(spacing), 0.5 + (viewport.width - 1 - (width - 1) * spacing) / 2,
          0.5 + (viewport.height - 1 - (height - 1) * spacing) / 2};
}

}  // namespace

AutomaticLimit find_limit(const Viewport& viewport, const IterationSettings& iteration, const Reference* reference,
                          const Job& job) {
  const Grid grid = probe_grid(viewport);
  std::vector<double> smooth(static_cast<std::size_t>(grid.width) * static_cast<std::size_t>(grid.height));
  const auto probes = static_cast<double>(smooth.size());
  const bool cut_off = reference != nullptr && reference->ending == Ending::limit;
  const std::int64_t ceiling = cut_off ? reference->length() : greatest_limit;
  std::int64_t limit = std::max(least_limit, reference != nullptr ? 4 * reference->length() : 0);
  for (;; limit *= 4) {
    limit = std::min(limit, ceiling);
    const Course course = make_course(viewport, iteration, limit, reference);
    const Work work = iterate_grid(viewport, course, grid, {smooth.data()}, Phase::limit, job);
    const auto escaped_after = [&](std::int64_t count) {
      return static_cast<double>(std::count_if(smooth.begin(), smooth.end(), [&](double value) {
        return std::isfinite(value) && value > static_cast<double>(count);
      }));
    };
    // Points left undecided may be interior ones that were not proved so, or a slow region yet to come. The more of
    // them there are, the longer the counts must have been quiet.
    const double unnoticed = unnoticed_share * probes;
    const std::int64_t quiet_since = work.undecided < 0.01 * probes ? limit / 2 : limit / 64;
    const bool quiet = escaped_after(-1) > 0 && escaped_after(quiet_since) <= unnoticed;
    // The picture has more points than the probes, and some of them are slower than any probe.
    if (work.undecided <= unnoticed || quiet)
      return {escaped_after(limit / 4) > 0 ? std::min(2 * limit, ceiling) : limit};
    if (limit == ceiling || 4 * work.iterations > most_steps) return {limit, work.undecided < 0.01 * probes};
  }
}

}  // namespace hadal
