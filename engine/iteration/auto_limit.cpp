#include "engine/iteration/auto_limit.hpp"

#include <algorithm>
#include <cmath>

#include "engine/iteration/strips.hpp"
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

// One pixel in each cell of a square grid. They are staggered, so that a thin line along a row or a column gets its
// share of them.
std::vector<Complex> probe_offsets(const Viewport& viewport) {
  const double pixels = static_cast<double>(viewport.width) * viewport.height;
  const int spacing = std::max(1, static_cast<int>(std::sqrt(pixels / probes_wanted)));
  const int columns = (viewport.width + spacing - 1) / spacing;
  const int rows = (viewport.height + spacing - 1) / spacing;
  std::vector<Complex> offsets;
  for (int top = 0; top < rows; top += tile_side) {
    visit_in_strips(0, top, columns, std::min(top + tile_side, rows), [&](int x, int y) {
      offsets.push_back(viewport.offset((x * spacing + y % spacing) % viewport.width + 0.5,
                                        (y * spacing + x % spacing) % viewport.height + 0.5));
    });
  }
  return offsets;
}

// Iterates the probes that have not yet escaped. Those that now do leave them, and add their smooth counts.
Work run_probes(const RenderPlan& plan, std::vector<Complex>& probes, std::vector<double>& counts, const Job& job) {
  const auto length = static_cast<std::size_t>(batch_points(plan.viewport));
  std::vector<double> smooth(probes.size());
  const auto run_batch = [&](std::size_t batch, const BatchRunner& run) {
    const std::size_t first = batch * length;
    const std::span offsets = std::span(probes).subspan(first, std::min(length, probes.size() - first));
    std::copy_n(run(offsets).smooth.begin(), offsets.size(), &smooth[first]);
  };
  const Work work = iterate_batches(plan, {}, (probes.size() + length - 1) / length, run_batch, job);
  std::size_t left = 0;
  for (std::size_t i = 0; i < smooth.size(); ++i) {
    if (std::isinf(smooth[i])) {
      probes[left++] = probes[i];
    } else {
      counts.push_back(smooth[i]);
    }
  }
  probes.resize(left);
  return work;
}

// The count that only an unnoticed share of so many points pass on their way to escape, if any escaped.
std::optional<double> slow_count(std::vector<double>& counts, double points) {
  if (counts.empty()) return {};
  const auto slow =
      counts.end() - 1 - std::min(static_cast<std::ptrdiff_t>(unnoticed_share * points), std::ssize(counts) / 2);
  std::nth_element(counts.begin(), slow, counts.end());
  return *slow;
}

// A fold can keep an orbit bounded and chaotic for ever, so that no proof will come. Beside such points the counts have
// a tail without end, whose points show only as specks. It is cut once the last quadrupling of the limit has decided
// few points. The shares were chosen on the whole sets of the named formulas, and on views of their edges.
bool is_chaotic_tail(const std::vector<double>& counts, double undecided, double limit) {
  const auto escaped = static_cast<double>(counts.size());
  const auto late = static_cast<double>(std::ranges::count_if(counts, [&](double count) { return 4 * count > limit; }));
  return (128 * late < escaped && 16 * late < undecided) || (400 * late < escaped && 4 * late < undecided);
}

// The limit, and whether it has settled.
std::pair<std::int64_t, bool> search_limit(RenderPlan plan, const Job& job) {
  std::vector<Complex> left = probe_offsets(plan.viewport);
  std::vector<double> counts;
  const auto probes = static_cast<double>(left.size());
  const std::int64_t ceiling = plan.is_cut_off() ? plan.reference_length() : greatest_limit;
  const Formula& formula = plan.iteration.formula;
  // Inside a parabolic Julia set the centre's orbit never ends, and tells nothing of the counts.
  const std::int64_t expected = formula.is_julia() && plan.is_cut_off() ? 0 : plan.reference_length();
  for (std::int64_t limit = std::max(least_limit, 4 * expected);; limit *= 4) {
    plan.limit = limit = std::min(limit, ceiling);
    const Work work = run_probes(plan, left, counts, with_phase(job, Phase::limit));
    // With every probe decided a high limit costs little, and the picture has slower points than any probe.
    if (work.undecided <= unnoticed_share * probes) return {std::min(2 * limit, ceiling), true};
    // Points left undecided may be interior ones that were not proved so, or a slow region yet to come. The more of
    // them there are, the longer the counts must have been quiet.
    const bool few_undecided = work.undecided < visible_share * probes;
    const std::optional<double> slow = slow_count(counts, probes);
    if (slow && *slow * (few_undecided ? 2 : 64) <= static_cast<double>(limit)) {
      return {std::max(least_limit, static_cast<std::int64_t>(*slow * 2)), true};
    }
    if (formula.folds() && is_chaotic_tail(counts, work.undecided, static_cast<double>(limit))) return {limit, true};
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
