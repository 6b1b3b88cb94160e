#include "engine/iteration/tiles.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <mutex>
#include <numeric>
#include <utility>

#include "engine/iteration/strips.hpp"
#include "engine/iteration/tile_iterator.hpp"
#include "engine/job/memory.hpp"
#include "engine/job/parallel.hpp"

namespace hadal::detail {
namespace {

static_assert(tile_side * tile_side == Batch::capacity);

// Points in MPFR gain nothing from each other, and small tiles share them out more evenly.
int side_for(const Viewport& viewport) { return viewport.arithmetic == Arithmetic::mpfr ? 4 : tile_side; }

// Hands tiles to threads, and sums their work. They are taken in a scattered order: threads then fault in different
// pages, and the time remaining is known early.
class TileScheduler {
 public:
  TileScheduler(std::size_t count, const Job& job) : count_(count), job_(job) {
    while (std::gcd(stride_, count_) != 1) ++stride_;
  }

  // Each thread is to set itself up and call serve().
  Work run(const std::function<void()>& thread) {
    parallel_each(std::min(static_cast<std::size_t>(thread_count()), count_), [&](std::size_t /*index*/) {
      if (next_turn_ < count_) thread();
    });
    job_.report(Phase::pixels, 1);
    return work_;
  }

  void serve(const std::function<Work(std::size_t)>& run_tile) {
    for (std::size_t turn = next_turn_++; turn < count_; turn = next_turn_++) {
      const Work work = run_tile(turn * stride_ % count_);
      job_.throw_if_stopped();
      throw_if_abandoned();
      const std::lock_guard lock(tally_);
      work_ += work;
    }
  }

  // For a TileIterator.
  std::function<void(double)> reporter() {
    return [this](double share_of_tile) {
      const std::lock_guard lock(tally_);
      done_ += share_of_tile;
      job_.report(Phase::pixels, std::min(done_ / static_cast<double>(count_), 1.0));
    };
  }

 private:
  std::size_t count_;
  // 5 / 13 is near the golden section, which spreads most evenly. The bound keeps the product with a turn in range.
  std::size_t stride_ = std::min<std::size_t>(count_ * 5 / 13, 1 << 24) + 1;
  const Job& job_;
  std::atomic<std::size_t> next_turn_ = 0;
  std::mutex tally_;
  Work work_;
  double done_ = 0;
};

// Adds the pixels of one tile of a field that begins at the picture's row `first_row`.
void add_tile(TileIterator& iterator, const Viewport& viewport, const Field& field, int first_row, Complex within,
              int left, int top) {
  const int side = side_for(viewport);
  // The real part of an offset depends on the column alone, and the imaginary part on the row.
  std::array<Complex, tile_side> diagonal{};
  for (int i = 0; i < side; ++i) {
    diagonal[static_cast<std::size_t>(i)] = viewport.offset(left + i + within.re, first_row + top + i + within.im);
  }
  const auto width = static_cast<std::size_t>(field.width);
  const std::size_t corner = static_cast<std::size_t>(top) * width + static_cast<std::size_t>(left);
  const auto columns = static_cast<std::size_t>(std::min(side, field.width - left));
  const auto rows = static_cast<std::size_t>(std::min(side, field.height - top));
  iterator.add_all([&](auto add) {
    visit_in_strips<std::size_t>(0, 0, columns, rows, [&](std::size_t x, std::size_t y) {
      add({diagonal[x].re, diagonal[y].im}, corner + y * width + x);
    });
  });
}

}  // namespace

Field iterate_field(const RenderPlan& plan, const Sampling& sampling, const Job& job) {
  const Viewport& viewport = plan.viewport;
  require_memory(fmt::format("a field of {}x{} counts", viewport.width, viewport.height),
                 std::int64_t{viewport.width} * viewport.height * field_bytes_per_pixel(sampling), job.memory);
  return iterate_rows(plan, sampling, {0, viewport.height}, job);
}

Field iterate_rows(const RenderPlan& plan, const Sampling& sampling, Rows rows, const Job& job) {
  const Viewport& viewport = plan.viewport;
  const Complex within{0.5 + sampling.shift.re, 0.5 - sampling.shift.im};
  Field field = make_field(viewport.width, rows.count, sampling);
  field.log_degree = plan.iteration.formula.log_degree();
  const int side = side_for(viewport);
  const auto columns = static_cast<std::size_t>((field.width + side - 1) / side);
  TileScheduler scheduler(columns * static_cast<std::size_t>((field.height + side - 1) / side), job);
  field.work = scheduler.run([&] {
    TileIterator iterator(plan, field, job, scheduler.reporter());
    scheduler.serve([&](std::size_t index) {
      add_tile(iterator, viewport, field, rows.top, within, static_cast<int>(index % columns) * side,
               static_cast<int>(index / columns) * side);
      return iterator.run();
    });
  });
  return field;
}

int batch_points(const Viewport& viewport) { return side_for(viewport) * side_for(viewport); }

Work iterate_batches(const RenderPlan& plan, const Sampling& sampling, std::size_t count,
                     const std::function<void(std::size_t, const BatchRunner&)>& task, const Job& job) {
  TileScheduler scheduler(count, job);
  return scheduler.run([&] {
    Field results = make_field(tile_side, tile_side, sampling);
    results.log_degree = plan.iteration.formula.log_degree();
    TileIterator iterator(plan, results, job, scheduler.reporter());
    Work work;
    const BatchRunner run = [&](std::span<const Complex> offsets) -> Field& {
      iterator.add_all([&](auto add) {
        for (std::size_t id = 0; id < offsets.size(); ++id) add(offsets[id], id);
      });
      work += iterator.run();
      return results;
    };
    scheduler.serve([&](std::size_t index) {
      task(index, run);
      return std::exchange(work, {});
    });
  });
}

}  // namespace hadal::detail
