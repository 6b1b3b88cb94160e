#include "engine/still/bands.hpp"

#include <tbb/parallel_pipeline.h>

#include <algorithm>
#include <mutex>
#include <numeric>
#include <utility>

#include "engine/iteration/tiles.hpp"
#include "engine/job/parallel.hpp"

namespace hadal::detail {
namespace {

int band_rows(int width, int height) {
  constexpr int bands_wanted = 24;      // Enough for threads and ranks to share, and for a render to be resumed.
  constexpr int most_pixels = 1 << 21;  // A band then takes under 400 MB.
  const int tiles = std::min((height - 1) / (bands_wanted * tile_side) + 1, most_pixels / (width * tile_side));
  return tile_side * std::max(1, tiles);
}

}  // namespace

BandLayout::BandLayout(int width, int height) : width_(width), height_(height), rows_(band_rows(width, height)) {}

Rows BandLayout::rows(int band) const { return {band * rows_, std::min(rows_, height_ - band * rows_)}; }

std::vector<int> BandLayout::all() const {
  std::vector<int> bands(static_cast<std::size_t>(count()));
  std::iota(bands.begin(), bands.end(), 0);
  return bands;
}

int bands_at_once(std::int64_t band_bytes, std::int64_t memory) {
  constexpr std::int64_t modest = 256 << 20;  // Bytes. More bands than fit in this gain little.
  const std::int64_t wanted = std::clamp<std::int64_t>(modest / band_bytes, 2, 2 * thread_count());
  // Half of the memory is left for the reference orbit.
  return static_cast<int>(std::clamp<std::int64_t>(memory / 2 / band_bytes, 1, wanted));
}

void make_bands(std::span<const int> bands, int at_once, const std::function<std::string(int, const Job&)>& make,
                const std::function<void(int, std::string)>& store, const Job& job) {
  // oneTBB leaks what waits in a pipeline that fails, so only numbers go through it.
  std::vector<std::string> made(bands.size());
  std::size_t taken = 0;
  const auto take = [&](tbb::flow_control& flow) {
    if (taken >= bands.size()) flow.stop();
    return taken++;
  };
  std::mutex tally;
  double bands_done = 0;
  const auto make_one = [&](std::size_t i) {
    job.throw_if_stopped();
    double share_done = 0;
    Job part = job;
    part.progress = [&](Phase phase, double share) {
      const std::lock_guard lock(tally);
      bands_done += share - std::exchange(share_done, share);
      job.report(phase, std::min(1.0, bands_done / static_cast<double>(bands.size())));
    };
    made[i] = make(bands[i], part);
    part.report(Phase::pixels, 1);
    return i;
  };
  const auto store_one = [&](std::size_t i) { store(bands[i], std::move(made[i])); };
  tbb::parallel_pipeline(static_cast<std::size_t>(at_once),
                         tbb::make_filter<void, std::size_t>(tbb::filter_mode::serial_in_order, take) &
                             tbb::make_filter<std::size_t, std::size_t>(tbb::filter_mode::parallel, make_one) &
                             tbb::make_filter<std::size_t, void>(tbb::filter_mode::serial_in_order, store_one));
  throw_if_abandoned();
}

}  // namespace hadal::detail
