#include "engine/verify/verify.hpp"

#include <fmt/core.h>
#include <tbb/parallel_for.h>
#include <tbb/task_arena.h>

#include <atomic>
#include <cmath>
#include <mutex>
#include <numeric>
#include <stdexcept>
#include <utility>

#include "engine/job/parallel.hpp"
#include "engine/verify/choice.hpp"

namespace hadal::detail {
namespace {

void check_fit(const Scene& scene, std::span<const double> smooth) {
  if (!scene.iteration.limit) throw std::invalid_argument("counts cannot be judged without their limit");
  if (std::ssize(smooth) != scene.image.pixels()) {
    throw std::invalid_argument("the counts are not of the scene's size");
  }
}

// Steps of this length visit every index once and spread evenly, so that the share done predicts the time left.
// Five eighths is near the golden ratio, and the cap, a prime, keeps index * stride within 64 bits.
std::size_t scattering_stride(std::size_t size) {
  std::size_t stride = std::min<std::size_t>(size * 5 / 8, 1'000'003) + 1;
  while (std::gcd(stride, size) != 1) ++stride;
  return stride;
}

// Good counts mostly need no displacement at all, so the error in the count breaks ties.
std::pair<double, double> badness(const WorstProbe& probe) {
  const double error = std::abs(probe.value - probe.truth);
  return {probe.displacement, std::isnan(error) ? 0 : error};
}

}  // namespace

std::vector<Probe> find_truth(const Scene& scene, std::span<const double> smooth, std::int64_t probes, const Job& job) {
  check_fit(scene, smooth);
  probes = std::min(probes, std::ssize(smooth));
  if (probes > job.memory / std::int64_t{sizeof(Probe) + sizeof(Pixel)}) {
    throw JobError(fmt::format("{} probes do not fit in the memory; ask for fewer", probes));
  }
  const std::vector<Pixel> pixels = choose_pixels(smooth, scene.image.width, scene.image.height, probes);
  if (pixels.empty()) return {};
  const Prober prober(scene);
  std::vector<Probe> truth(pixels.size());

  // One probe may take a million times as long as the next, so each thread takes one at a time.
  const std::size_t stride = scattering_stride(pixels.size());
  std::atomic<std::size_t> next = 0;
  std::mutex reporting;
  std::size_t done = 0;
  tbb::parallel_for(0, tbb::this_task_arena::max_concurrency(), [&](int /*worker*/) {
    for (std::size_t turn = next++; turn < pixels.size(); turn = next++) {
      const std::size_t index = turn * stride % pixels.size();
      truth[index] = prober.probe(pixels[index], job);
      const std::lock_guard lock(reporting);
      job.report(Phase::pixels, static_cast<double>(++done) / static_cast<double>(pixels.size()));
    }
  });
  return truth;
}

void add_missing_witnesses(const Scene& scene, std::span<const double> smooth, std::span<Probe> truth, const Job& job) {
  check_fit(scene, smooth);
  const Prober prober(scene);
  parallel_each(truth.size(), [&](std::size_t i) {
    Probe& probe = truth[i];
    const double value = smooth[index_of(probe.pixel, scene)];
    if (std::isnan(value) || judge_value(value, probe, scene.iteration).judgement != Judgement::wrong) return;
    if (const auto witness = prober.find_witness(probe.pixel, value, job)) probe.neighbours.push_back(*witness);
  });
}

Verdict judge(const Scene& scene, std::span<const double> smooth, std::span<const Probe> truth) {
  check_fit(scene, smooth);
  Verdict verdict;
  for (const Probe& probe : truth) {
    const double value = smooth[index_of(probe.pixel, scene)];
    const Finding finding = judge_value(value, probe, scene.iteration);
    if (finding.judgement == Judgement::chaotic) {
      ++verdict.chaotic;
      continue;
    }
    const WorstProbe candidate{probe.pixel, finding.displacement, value, probe.centre.smooth};
    if (verdict.judged() == 0 || badness(verdict.worst) < badness(candidate)) verdict.worst = candidate;
    ++(finding.judgement == Judgement::right ? verdict.right : verdict.wrong);
  }
  return verdict;
}

}  // namespace hadal::detail
