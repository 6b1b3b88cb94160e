#include "engine/still/probes.hpp"
#include "tests/iteration/checks.hpp"

namespace hadal::detail::test {
namespace {

TEST_CASE("progress rises while one slow point runs") {
  // This point takes pi * 1e10 iterations to pass the neck, so the render ends only by the stop.
  const Scene scene = scene_at("-0.75", "1e-10", "1", 1'000'000'000'000, 1, 1);
  const Arithmetic arithmetic = GENERATE(Arithmetic::float64, Arithmetic::mpfr);
  std::vector<double> shares;
  std::stop_source source;
  const auto watch = [&](Phase /*phase*/, double share) {
    shares.push_back(share);
    if (shares.size() == 4) source.request_stop();
  };
  CHECK_THROWS_AS(field_of(scene, {source.get_token(), watch}, arithmetic), Cancelled);
  CHECK(std::ranges::adjacent_find(shares, std::greater_equal()) == shares.end());
  CHECK(shares.back() < 1);
}

TEST_CASE("the probes for the colours report their progress and their work") {
  double share_done = 0;
  Job job;
  job.progress = [&](Phase phase, double share) { share_done = phase == Phase::colors ? share : -1; };
  // All of this view escapes at the first iteration.
  const Field probes = probe_view(plan_of(scene_at("1000", "0", "1", 10, 8, 8)), {}, job);
  CHECK(share_done == 1);
  CHECK(probes.work.iterations == static_cast<double>(probes.smooth.size()));
}

}  // namespace
}  // namespace hadal::detail::test
